"""Lets walkers and copies follow a path that deforms."""
