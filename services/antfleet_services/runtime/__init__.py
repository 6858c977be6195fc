"""What every service needs: settings, Kafka, metrics, health and logs."""
