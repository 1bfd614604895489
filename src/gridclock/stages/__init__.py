"""The stages. Each is the `STAGE` of the module that bears its name, imported when first used."""

from importlib import import_module

from gridclock.stages.stage import Stage


def stage_named(name: str) -> Stage:
    stage: Stage = import_module(f"{__name__}.{name}").STAGE
    return stage
