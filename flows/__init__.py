"""The flows.

`steps` says what each flow does, and `tasks` holds what they share. Neither imports Prefect, so a
command with no server runs the same code. The other modules declare the flows to Prefect, with
their forms. Servers hold those modules' paths as entry points, so the paths stay.
"""
