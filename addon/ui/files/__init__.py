"""The import and export operators."""
