"""Works out how far along its path a walker is at any time."""
