"""Where a walker is at any time, and the keys that let Blender play that."""
