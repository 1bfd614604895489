"""Capacity calculation, market coupling, redispatch and the limits left for balancing.

Arrays follow the row order of their tables, with periods along the last axis.
"""
