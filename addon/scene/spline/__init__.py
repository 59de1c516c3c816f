"""Spline objects as followers, and the commands that change them."""
