"""The walker's stride: the part that plays a character's clips."""
