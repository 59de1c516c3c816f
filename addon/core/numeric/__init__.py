"""Batched arithmetic that knows nothing of curves."""
