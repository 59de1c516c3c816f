"""Works out how a character's walk cycle plays."""
