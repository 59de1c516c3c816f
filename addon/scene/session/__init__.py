"""Holds what Splinewalk knows about the open file, and the protocol that followers implement."""
