"""The services that run antfleet on Kafka and Redis, and its command line."""
