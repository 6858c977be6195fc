"""Kafka's clients and topics, and how messages lie in records.

It knows nothing of consumer groups or of a service's life, and may use only `settings`,
`names` and `windows`.
"""
