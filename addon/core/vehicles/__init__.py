"""Works out how a vehicle's wheels move."""
