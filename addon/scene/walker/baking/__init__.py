"""Bakes a walker's motion to keyframes."""
