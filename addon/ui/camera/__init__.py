"""Holds the operators for camera views and arrivals."""
