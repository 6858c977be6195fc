"""A server that answers as vroom-express does. It needs no Kafka or Redis."""
