"""The colony of Ouaddi, Benadada and Mhada, as their paper describes it.

It may use `kernel`, but not `default`.
"""
