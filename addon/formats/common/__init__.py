"""Holds what the formats share: records, tracks, times, and reading and writing text."""
