"""The services on real Kafka and Redis. Each module with a `main` is one benchmark."""
