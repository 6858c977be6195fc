"""A simulated month of one fleet, with unreliable drivers, and an audit of its plans."""
