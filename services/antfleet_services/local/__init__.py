"""The whole system on one machine: embedded Kafka and Valkey, and the services beside them."""
