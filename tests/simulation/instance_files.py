"""Tiny instance files, with the depot at the origin."""

# Two customers 5 away in opposite directions. A truck holds one of them.
VRPLIB = """NAME : two
DIMENSION : 3
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 -3 -4.5
DEMAND_SECTION
1 0
2 6
3 7
DEPOT_SECTION
1
-1
EOF
"""

EXPLICIT = """NAME : one-way
DIMENSION : 3
VEHICLES : 1
CAPACITY : 10
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : FULL_MATRIX
EDGE_WEIGHT_SECTION
0 9 1
1 0 9
9 1 0
DEMAND_SECTION
1 0
2 1
3 1
EOF
"""

SOLOMON = """TWO

VEHICLE
NUMBER     CAPACITY
  1         10

CUSTOMER
CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME

    0      0        0        0       0          100        0
    1      3        4        1       50          60        2
    2      6        8        1       0           20        2
"""

# Customer 2 comes in at 30 of 100, and customer 3 after the cut-off, so yesterday.
KILBY = """VRPTEST 1.0
NAME: three
NUM_VISITS: 3
NUM_VEHICLES: 2
CAPACITIES: 10
DATA_SECTION
DEMAND_SECTION
  1 -4
  2 -4
  3 -4
LOCATION_COORD_SECTION
  0 0 0
  1 3 4
  2 6 8
  3 -3 -4
VISIT_LOCATION_SECTION
  1 1
  2 2
  3 3
DURATION_SECTION
  1 1
  2 1
  3 1
DEPOT_TIME_WINDOW_SECTION
  0 0 100
COMMENT: TIMESTEP: 7
TIME_AVAIL_SECTION
  1 0
  2 30
  3 80
EOF
"""
