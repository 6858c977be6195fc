"""What every service stands on: settings, Kafka, the Faust adapter, metrics, health and logs."""
