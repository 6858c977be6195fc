"""What both colonies stand on: the packed problem, its routes, and the rules that they obey.

Nearly all of it is compiled. A rule of the routing model belongs here, once. It may use only the
plain types of `colony`: problem, settings, budget and trails.
"""
