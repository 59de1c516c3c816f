"""A camera's views, lens and target."""
