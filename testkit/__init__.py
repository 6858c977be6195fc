"""What the tests and the benchmarks both need: independent checkers, and a real cluster.

It imports neither of them, and is not part of the package.
"""
