"""The property groups under `.splinewalk`."""
