"""Holds the operators and the panel for decorators."""
