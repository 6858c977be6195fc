"""Plan quality per second, on problems with everything known at the start."""
