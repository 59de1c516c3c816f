"""Where a decorator's copies stand."""
