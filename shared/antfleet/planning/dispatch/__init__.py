"""What leaves when: the search is run here, and its trips are sequenced and held.

It may use `problem` and `state`.
"""
