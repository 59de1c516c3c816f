"""Computes lengths, nearest points and up vectors on chains of cubic Bézier curves."""
