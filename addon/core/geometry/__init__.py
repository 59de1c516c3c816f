"""Chains of cubic Bézier curves: length, nearest points and up vectors."""
