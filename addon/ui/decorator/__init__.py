"""The operators and the panel for decorators."""
