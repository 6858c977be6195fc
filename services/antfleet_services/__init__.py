"""The four services, what they share, and the command.

Each package may use only those after it: `cli`, `local`, the four services side by side, `runtime`.
"""
