"""Reads and writes lists of points, such as CSV files and logs."""
