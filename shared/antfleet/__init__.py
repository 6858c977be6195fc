"""The antfleet library: plans fleets, and knows no broker, cache or web framework."""
