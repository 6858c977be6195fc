"""What every service stands on, with nothing that belongs to just one of them.

`consuming` and `http` may use `process`, which may use `kafka`, `observability` and `redis`.
All may use `settings`, `tasks` and `windows`.
"""
