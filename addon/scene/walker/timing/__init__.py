"""Reads when a walker is where: its timing, its keys, its arrivals and its convoy."""
