"""Implements what the toolbar tool does: its picking, its gizmo and its modal operators."""
