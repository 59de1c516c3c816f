"""What Splinewalk knows about the open file, and the protocol that every follower meets."""
