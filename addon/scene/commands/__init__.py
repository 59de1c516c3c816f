"""What operators and scripts ask for. Each does all of its job, or raises and changes nothing."""
