"""The least-cost dispatch model that capacity calculation, coupling and redispatch share.

Arrays follow the row order of their tables, with periods along the last axis.
"""
