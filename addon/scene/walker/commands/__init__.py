"""What users and scripts do to walkers. Nothing that builds a walker imports this."""
