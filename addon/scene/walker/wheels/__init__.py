"""The walker's wheels: the part that steers and rolls them."""
