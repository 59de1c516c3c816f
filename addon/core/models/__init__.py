"""Guesses what a model is, from arrays: its parts, its wheels, its nose and its walk."""
