"""The operators for camera views and arrivals."""
