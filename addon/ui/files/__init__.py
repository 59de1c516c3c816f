"""Holds the import and export operators."""
