"""The walker's lens: the part that drives a camera by the path's views."""
