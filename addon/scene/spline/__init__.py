"""Keeps spline objects up to date as followers, and has the commands that change them."""
