"""How a walker's model stands on the path, and what Blender's commands do to that."""
