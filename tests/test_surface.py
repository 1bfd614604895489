"""What users may rely on. Each line of surface.txt is a promise: lines are added, never removed.

`python -m tests.test_surface` adds what is new.
"""

import dataclasses
import inspect
from pathlib import Path

import gridclock
from gridclock.analysis.explain import Source, Step
from gridclock.engine.standalone import COMPUTE_STEPS
from gridclock.reference.commands import every_command
from gridclock.settings import Settings
from gridclock.tables import TABLES
from gridclock.timeline import FLOWS

PROMISES = Path(__file__).with_name("surface.txt")


def commands():
    for name, command in every_command().items():
        yield f"command {name}"
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        yield from (f"command {name} argument {n + 1}" for n in range(len(arguments)))
        flags = (flag for p in command.params if p not in arguments for flag in p.opts)
        yield from (f"command {name} {flag}" for flag in flags)
    yield from (f"flow {name}" for name in FLOWS)
    yield from (f"stage {name}" for name in COMPUTE_STEPS)


def columns():
    for table in TABLES.values():
        for column in table.columns:
            yield f"column {table.name}.{column.name} {column.kind}"
            yield from (f"choice {table.name}.{column.name} {word}" for word in column.choices)


def settings():
    for name, value in Settings().model_dump().items():
        keys = [f"{name}.{key}" for key in value] if isinstance(value, dict) else [name]
        yield from (f"setting {key}" for key in keys)


def parameters(name, function):
    """A positional parameter is held to its place, and an optional one stays optional."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name != "self":
            where = "" if parameter.kind is parameter.KEYWORD_ONLY else f" at {place}"
            yield f"python {name}({parameter.name}){where}"
            if parameter.default is not parameter.empty:
                yield f"python {name}({parameter.name}) is optional"


def python():
    exported = {name: getattr(gridclock, name) for name in gridclock.__all__}
    for name, value in (exported | {"Step": Step, "Source": Source}).items():
        yield f"python {name}"
        if inspect.isfunction(value):
            yield from parameters(name, value)
        elif issubclass(value, Exception):
            yield from (f"python {name} is {base.__name__}" for base in value.__bases__)
        else:
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            members = {*(field.name for field in fields), *vars(value)}
            for member in (member for member in members if not member.startswith("_")):
                yield f"python {name}.{member}"
                if inspect.isroutine(method := getattr(value, member, None)):
                    yield from parameters(f"{name}.{member}", method)


def surface():
    return {*commands(), *columns(), *settings(), *python()}


def promised():
    return set(PROMISES.read_text(encoding="utf-8").splitlines())


def test_nothing_that_was_promised_is_gone():
    assert promised()
    assert sorted(promised() - surface()) == []


if __name__ == "__main__":
    lines = sorted(surface() | (promised() if PROMISES.exists() else set()))
    PROMISES.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
