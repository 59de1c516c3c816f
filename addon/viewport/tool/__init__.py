"""The toolbar tool: its keys, its picking and its modal operators."""
