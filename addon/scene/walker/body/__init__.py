"""The walker's body: the part that puts the object on its path."""
