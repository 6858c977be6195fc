"""Benchmark instances in VRPLIB's, Solomon's and Kilby's formats.

It uses no other part of `formats`.
"""
