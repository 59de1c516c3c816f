"""A character's stride."""
