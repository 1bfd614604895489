"""`gridclock --help`, with the commands grouped by what they are for."""

from typing import Any

from typer.core import TyperGroup

GROUPS = {
    "Try it": ("demo", "compute"),
    "Bring data in": ("init", "load", "loads", "unload"),
    "Run the day": ("serve", "run", "status", "catch-up", "backfill"),
    "Close the month": ("investigations", "resolve", "month", "yearly-summary"),
    "Ask the record": ("report", "explain", "what-if", "compare", "study", "sql", "export"),
    "Look after the workspace": ("verify", "compact", "backup", "expectations"),
}


class GroupedHelp(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        room = formatter.width - width - 6
        others = tuple(n for n in self.commands if all(n not in names for names in GROUPS.values()))
        for heading, names in (GROUPS | ({"More": others} if others else {})).items():
            commands = ((name, self.commands[name]) for name in names if name in self.commands)
            with formatter.section(heading):
                formatter.write_dl(
                    [(name.ljust(width), each.get_short_help_str(room)) for name, each in commands]
                )
