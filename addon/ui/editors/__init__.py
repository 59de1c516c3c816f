"""Places the operators and panels of the other folders in Blender's menus and editors."""
