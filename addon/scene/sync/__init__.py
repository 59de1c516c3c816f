"""Keeps every follower up to date: triggers mark, and one flush builds."""
