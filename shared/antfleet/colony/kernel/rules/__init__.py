"""The rules of the routing model, a file each, and the names by which they refuse a tour.

The names are numbered in the sequence in which a dispatcher would ask about them. So the least is
the first rule that a tour breaks, and the greatest belongs to the vehicle that comes nearest.
"""

OTHER_VEHICLE, OFF_DUTY, OTHER_DEPOT, SKILLS, OTHER_TRIP, CAPACITY, MAX_TRIPS, PAIR = range(8)
TIME_WINDOW, SHIFT, BREAKS, MAX_WORK, MAX_STOPS, MAX_DISTANCE, MAX_DRIVING, LEGAL = range(8, 16)
