"""What is done and checked on a cluster before a service starts."""
