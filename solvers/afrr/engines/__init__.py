"""The engines that solve a `Problem`. All give the same flows and price areas."""

from gridclock.solvers.afrr.problem import Engine


def engine_named(name: str) -> Engine:
    """Only the chosen engine is imported: Numba and Pyomo each take their time."""
    if name == "reference":
        from gridclock.solvers.afrr.engines.reference import ReferenceEngine

        return ReferenceEngine()
    from gridclock.solvers.afrr.engines.fast import FastEngine

    return FastEngine()
