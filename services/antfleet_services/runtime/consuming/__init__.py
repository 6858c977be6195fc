"""A service as a member of a consumer group, with one worker for each of its partitions.

It may use `process`, `kafka` and `observability`, but not `http`.
"""
