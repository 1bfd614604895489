"""The stages. Each is the `STAGE` of the module that bears its name, imported when first used."""

from importlib import import_module
from pkgutil import iter_modules

from gridclock.stages.stage import Stage

STAGE_NAMES = tuple(m.name for m in iter_modules(__path__) if not m.ispkg and m.name != "stage")


def stage_named(name: str) -> Stage:
    stage: Stage = import_module(f"{__name__}.{name}").STAGE
    return stage
