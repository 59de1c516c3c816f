"""Builds a walker from its parts, as one kind of follower."""
