"""What the messages mean: their defaults, limits and validation. It uses only `v1`."""
