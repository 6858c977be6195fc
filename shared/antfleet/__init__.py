"""The dispatch library: everything that needs no Kafka, Redis or web framework.

Each package may use only those after it: `simulation`, `formats`, `planning`, `travel`, then
`model` and `colony` side by side, and last `v1`, the generated messages.
"""
