"""Implements the toolbar tool: its keymap, its picking and its modal operators."""
