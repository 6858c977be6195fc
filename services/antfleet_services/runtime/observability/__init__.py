"""Metrics, health, probes and logs. It may use only `settings`."""
