"""Whether one more order could be served. It uses `problem`, `events` and `state`."""
