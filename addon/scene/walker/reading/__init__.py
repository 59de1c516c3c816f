"""Reads a walker's settings into plain values: its pace, its steps and its stance."""
