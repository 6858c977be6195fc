"""What both colonies stand on: the packed problem, its routes, their evaluation and one insertion.

Nearly all of it is compiled. Each rule of the routing model has a file in `rules`, and `evaluation`
applies them all. It may use only the plain types of `colony`: problem, settings, budget and trails.
"""
