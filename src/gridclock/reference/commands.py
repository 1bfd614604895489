"""The page on commands."""

from collections.abc import Iterator
from enum import Enum
from inspect import cleandoc
from typing import Any

from typer.main import get_command

from gridclock.cli import build_app
from gridclock.reference.markdown import codes, document, table

INTRODUCTION = """\
Every command exits with 0 on success, 2 on input that cannot be used, and 1 on any other failure.
Results go to standard output, and warnings and errors to standard error. `--help` works everywhere,
and `gridclock --version` shows the release."""


def every_command() -> dict[str, Any]:
    """By the words that call it: `month close`."""

    def below(group: Any, path: str) -> Iterator[tuple[str, Any]]:
        for name, command in group.commands.items():
            if hasattr(command, "commands"):
                yield from below(command, f"{path}{name} ")
            elif not command.hidden:
                yield f"{path}{name}", command

    return dict(below(get_command(build_app()), ""))


def page() -> str:
    commands = every_command()
    contents = (
        (f"[{name}](#gridclock-{name.replace(' ', '-')})", command.help.partition("\n\n")[0])
        for name, command in commands.items()
    )
    entries = (block for name, command in commands.items() for block in _entry(name, command))
    return document("Commands", [INTRODUCTION, table(("Command", "Does"), contents), *entries])


def _entry(name: str, command: Any) -> Iterator[str]:
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    options = [p for p in command.params if p not in arguments and not p.hidden]
    words = ["gridclock", name, *map(_spelling, arguments), *(["[OPTIONS]"] if options else [])]
    yield f"## gridclock {name}"
    yield cleandoc(command.help)
    yield f"```\n{' '.join(words)}\n```"
    rows = ((f"`{_spelling(p)}`", _default(p), _meaning(p)) for p in (*arguments, *options))
    yield table(("Parameter", "Default", "Meaning"), rows)


def _spelling(parameter: Any) -> str:
    if parameter.param_type_name != "argument":
        return ", ".join([*parameter.opts, *parameter.secondary_opts])
    word = (parameter.metavar or parameter.name).upper() + ("..." if parameter.nargs < 0 else "")
    return str(word if parameter.required else f"[{word}]")


def _default(parameter: Any) -> str:
    default = parameter.default.value if isinstance(parameter.default, Enum) else parameter.default
    if parameter.required:
        return "required"
    return "" if default is None or default is False else f"`{default}`"


def _meaning(parameter: Any) -> str:
    choices = list(type(parameter.default)) if isinstance(parameter.default, Enum) else []
    sentences = (
        parameter.help,
        f"One of {codes(choices)}." if choices else None,
        parameter.multiple and "May be repeated.",
        parameter.envvar and f"Also taken from `{parameter.envvar}`.",
    )
    return " ".join(filter(None, sentences))
