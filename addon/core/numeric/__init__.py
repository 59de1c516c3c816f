"""Provides batched arithmetic that does not depend on curves."""
