"""The little MATLAB that case files are written in. It is read statement by statement, never run.

Understood are matrices, lists of names, numbers, and arithmetic on these and on a matrix's columns.
"""

import ast
import operator
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gridclock.core.errors import InputError, Place

REMEDY = "Save the case again with MATPOWER's savecase."

TEXT = r"'(?:[^'\n]|'')*+'|\"[^\"\n]*\""
COMMENT = re.compile(
    rf"^[ \t]*%\{{[ \t]*\n.*?^[ \t]*%\}}[ \t]*$|((?<![\w)\]])(?:{TEXT}))|[%#][^\n]*",
    re.MULTILINE | re.DOTALL,
)
COLUMN_NAMES = re.compile(r"%column_names%(.*)\n\s*\w+\.(\w+)\s*=")
CASE = re.compile(r"(?:^|[;,])[ \t]*(?:(\w+)\.)?bus\s*=\s*\[", re.MULTILINE)
"""Finds a case, and the name of its structure. Format 1 has none."""
CONTINUED = r"\.\.\.[^\n]*\n"
STATEMENT = re.compile(
    r"(?P<target>[\w.]+)\s*=\s*\[(?P<matrix>[^\]=]*)(?P<closed>\]?)(?P<after>[^;,\n]*)"
    rf"|(?P<listed>[\w.]+)\s*=\s*\{{(?P<names>(?:{TEXT}|[^}}'\"])*+)\}}"
    rf"|(?P<code>(?![,\s])(?:{CONTINUED}|(?<![\w)\]])(?:{TEXT})|[^;\n])+)"
)
ASSIGNMENT = re.compile(r"([\w.]+)\s*(?:\((.*?)\))?\s*=(?!=)(.*)")
KEYWORD = re.compile(r"(if|elseif|else|for|while|switch|try|end(?:if|for|while)?|return)\b(.*)")
WITHOUT_EFFECT = re.compile(
    r"(function|endfunction|define_constants|warning|clc|clear|close|format"
    r"|case|otherwise|catch)\b.*|\[[\w\s,~]*\]\s*=\s*idx_\w+(\(\))?"
    r"|(?!(eval\w*|assignin|load|run|source)\b)\w+\s*\((?!.*\)\s*[-+*/^.]+=).*\)"
)
"""A function gets a copy of its arguments, so only those named can change the caller's."""
SEVERAL_RESULTS = re.compile(r"\[([\w\s,~]*)\]\s*=(?!=)(.*)")
OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
FUNCTIONS = {"sqrt": np.sqrt, "sin": np.sin, "cos": np.cos, "acos": np.arccos, "abs": np.abs}
EVERY = "EVERY_"
"""Stands for MATLAB's bare colon."""
NOT_UNDERSTOOD = (ArithmeticError, LookupError, RecursionError, SyntaxError, TypeError, ValueError)


@dataclass
class Matrix:
    values: np.ndarray
    lines: list[int]


@dataclass
class Script:
    """The values that a file's statements leave. `mpc.bus` and `bus` are one name."""

    name: str
    wanted: Collection[str]
    """The matrices to read. A statement that changes one in a way that is not understood fails."""
    numbers: dict[str, Any]
    """The scalars, starting with the names of the columns."""
    ragged: Collection[str] = ()
    """The matrices whose short rows are filled up with NaN."""
    matrices: dict[str, Matrix] = field(default_factory=dict)
    names: dict[str, list[str]] = field(default_factory=dict)
    columns: Mapping[str, list[str]] = field(default_factory=dict)
    """From the `%column_names%` comments of PowerModels."""
    unread: list[str] = field(default_factory=list)
    """The fields of the case that were set, and not read."""
    _structure: str | None = None
    _conditions: list[bool | None] = field(default_factory=list)
    """Whether each open block is run; None where that cannot be told."""
    _has_returned: bool | None = False

    def read(self, text: str) -> Script:
        self.columns = {name: words.split() for words, name in COLUMN_NAMES.findall(text)}
        code = COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)
        self._structure = case[1] if (case := CASE.search(code)) else None
        line, position = 1, 0
        while found := STATEMENT.search(code, position):
            line += code.count("\n", position, found.start())
            position = found.end()
            if found["code"]:
                position = found.start() + len(statement := _up_to_comma(found["code"]))
                self._run(re.sub(CONTINUED, " ", statement).strip(), line)
            elif self._is_run is False:
                pass
            elif found["listed"]:
                names = re.findall(TEXT, found["names"])
                self.names[self._own(found["listed"])] = [n[1:-1].replace("''", "'") for n in names]
            else:
                self._define(found, line + code.count("\n", found.start(), found.start("matrix")))
            line += code.count("\n", found.start(), position)
        return self

    @property
    def _is_run(self) -> bool | None:
        if self._has_returned or False in self._conditions:
            return False
        return None if None in (self._has_returned, *self._conditions) else True

    def _own(self, target: str) -> str:
        return target.removeprefix(f"{self._structure}.")

    def _pass_over(self, target: str) -> None:
        self.numbers.pop(name := self._own(target), None)
        self.unread += [name] if name != target else []

    def _define(self, found: re.Match[str], line: int) -> None:
        if (name := self._own(found["target"])) not in self.wanted:
            if found["matrix"].strip():
                self._pass_over(found["target"])
            return
        if not found["closed"]:
            problem = f"The matrix {name} is not closed."
            raise InputError(problem, "Check that the file is whole.", Place(self.name, line))
        if found["after"].strip() or self._is_run is None:
            raise self._not_understood(line)
        rows = list(self._rows(found["matrix"], line))
        widths = [len(cells) for _, cells in rows]
        width = max(widths, default=0) if name in self.ragged or not rows else widths[0]
        for at, cells in rows:
            if len(cells) != width and name not in self.ragged:
                problem = f"This row of {name} has {len(cells)} numbers, not {width}."
                raise InputError(problem, REMEDY, Place(self.name, at))
        values = [cells + [np.nan] * (width - len(cells)) for _, cells in rows]
        self.matrices[name] = Matrix(np.reshape(values, (len(rows), width)), [at for at, _ in rows])

    def _rows(self, body: str, line: int) -> Iterator[tuple[int, list[float]]]:
        for row in re.findall(r"(?:\.\.\..*\n|[^;\n])*[;\n]?", body):
            if cells := re.sub(r"\.\.\..*|[,;]", " ", row).split():
                yield line, [self._number(cell, line) for cell in cells]
            line += row.count("\n")

    def _number(self, cell: str, line: int) -> float:
        try:
            return float(cell)
        except ValueError:
            pass
        try:
            return float(self._evaluate(cell))
        except NOT_UNDERSTOOD:
            raise InputError(f'"{cell}" is not a number.', REMEDY, Place(self.name, line)) from None

    def _run(self, statement: str, line: int) -> None:
        if keyword := KEYWORD.match(statement):
            self._steer(keyword[1], keyword[2], line)
        elif self._is_run is False:
            return
        elif assignment := ASSIGNMENT.fullmatch(statement):
            self._assign(assignment[1], assignment[2], assignment[3], line)
        elif (results := SEVERAL_RESULTS.fullmatch(statement)) and "idx_" not in results[2]:
            for target in re.findall(r"\w+", results[1]):
                self._assign(target, None, "", line)
        elif not WITHOUT_EFFECT.fullmatch(statement):  # Such as the name of another script.
            raise self._not_understood(line)

    def _steer(self, keyword: str, rest: str, line: int) -> None:
        """Only an `if` on a plain number is followed. In other blocks the case may not change."""
        if keyword not in ("if", "elseif", "for", "while", "switch") and rest.strip():
            self._steer(keyword, "", line)
            self._run(rest.strip(), line)
        elif keyword == "return":
            self._has_returned = self._has_returned if self._is_run is False else self._is_run
        elif keyword.startswith("end"):
            del self._conditions[-1:]
        elif keyword.startswith("else"):
            was = self._conditions.pop() if self._conditions else None
            self._conditions.append(None if was is None or keyword == "elseif" else not was)
        else:
            self._conditions.append(self._truth(rest) if keyword == "if" else None)
            if keyword != "for" and re.search(r"(?<![=~<>!])=(?!=)", rest):
                raise self._not_understood(line)

    def _truth(self, condition: str) -> bool | None:
        try:
            return bool(float(self._evaluate(condition)))
        except NOT_UNDERSTOOD:
            return None

    def _assign(self, target: str, index: str | None, expression: str, line: int) -> None:
        name = self._own(target)
        changes_case = name in self.wanted or (name == self._structure and bool(self.matrices))
        try:
            if self._is_run is None or (changes_case and index is None):
                raise ValueError(target)
            value = self._evaluate(expression)
            if index is None:
                self.numbers[name] = value
            else:
                self.matrices[name].values[self._at(name, *self._evaluate(f"({index})"))] = value
        except NOT_UNDERSTOOD:
            if changes_case:
                raise self._not_understood(line) from None
            self._pass_over(target)

    def _not_understood(self, line: int) -> InputError:
        problem = "This line may change the case in code that is not understood, and is never run."
        return InputError(problem, REMEDY, Place(self.name, line))

    def _evaluate(self, expression: str) -> Any:
        """Python's parser reads the arithmetic, once it is respelt."""
        text = re.sub(rf"\b{self._structure}\.(?=[A-Za-z])", "", expression.strip())
        text = re.sub(r"\[(.*?)\]", lambda m: f"[{','.join(m[1].replace(',', ' ').split())}]", text)
        is_elementwise = re.search(r"\.[*/^]", text) is not None
        text = re.sub(r"\.(?=[*/^])", "", text).replace("^", "**").replace(":", EVERY)
        with np.errstate(all="raise"):
            return self._value(ast.parse(text, mode="eval").body, is_elementwise)

    def _value(self, node: ast.expr, is_elementwise: bool) -> Any:
        def of(*nodes: ast.expr) -> list[Any]:
            return [self._value(each, is_elementwise) for each in nodes]

        match node:
            case ast.Constant(int() | float() as number):
                return np.float64(number)
            case ast.Name(name):
                return EVERY if name == EVERY else self.numbers[name]
            case ast.List(items) | ast.Tuple(items):
                return of(*items)
            case ast.UnaryOp(sign, operand):
                return OPERATORS[type(sign)](*of(operand))
            case ast.BinOp(left, sign, right):
                operands = of(left, right)
                is_sum = isinstance(sign, ast.Add | ast.Sub)
                if is_elementwise or is_sum or min(map(np.size, operands)) == 1:
                    return OPERATORS[type(sign)](*operands)
            case ast.Call(ast.Name(name), [argument]):
                return FUNCTIONS[name](*of(argument))
            case ast.Call(ast.Name(name), [rows, columns]):
                cells = self.matrices[name].values[self._at(name, *of(rows, columns))]
                return cells.flat[0] if cells.size == 1 else cells
        raise ValueError(ast.dump(node))

    def _at(self, name: str, *indices: Any) -> tuple[np.ndarray, ...]:
        """MATLAB counts from 1."""
        positions = [
            np.arange(size) if isinstance(index, str) else np.atleast_1d(index).astype(int) - 1
            for index, size in zip(indices, self.matrices[name].values.shape, strict=True)
        ]
        if any((each < 0).any() for each in positions):
            raise IndexError(indices)
        return np.ix_(*positions)


def _up_to_comma(code: str) -> str:
    """A comma ends a statement, unless it stands in brackets or in text."""
    depth = 0
    for mark in re.finditer(rf"(?<![\w)\]])(?:{TEXT})|[][(){{}},]", code):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if mark[0] == "," and depth == 0:
            return code[: mark.start()]
    return code
