"""The clearing of mFRR, as the MARI platform does it.

`sequence` takes the quarter-hours in turn: it resolves `links`, clears the scheduled auction and
then the direct activations. `auction` states the rules of one auction on arrays, `clearing` finds
its optimum with the Pyomo `model`, and `pricing` sets the prices.
"""
