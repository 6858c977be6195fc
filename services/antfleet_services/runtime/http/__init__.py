"""What the two APIs share: the app, tokens and the server.

It may use `process` and `observability`, but not `consuming`.
"""
