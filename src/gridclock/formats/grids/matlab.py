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

COMMENT = re.compile(
    r"^[ \t]*%\{[ \t]*\n.*?^[ \t]*%\}[ \t]*$|('[^'\n]*')|[%#][^\n]*", re.MULTILINE | re.DOTALL
)
COLUMN_NAMES = re.compile(r"%column_names%(.*)\n\s*\w+\.(\w+)\s*=")
TARGET = r"(?:\w+\.)?([\w.]+)"
STATEMENT = re.compile(
    rf"{TARGET}\s*=\s*\[(?P<matrix>[^\]=]*)(?P<closed>\]?)(?P<after>[^;\n]*)"
    r"|(?:\w+\.)?(?P<listed>[\w.]+)\s*=\s*\{(?P<names>(?:'[^'\n]*'|[^}'])*)\}"
    r"|(?P<code>(?:\.\.\.[^\n]*\n|[^;\s])(?:\.\.\.[^\n]*\n|[^;\n])*)"
)
ASSIGNMENT = re.compile(rf"{TARGET}\s*(?:\((.*?)\))?\s*=(?!=)(.*)")
BLOCK = re.compile(r"(if|for|while|switch)\b")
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
    _in_block: bool = False

    def read(self, text: str) -> "Script":
        self.columns = {name: words.split() for words, name in COLUMN_NAMES.findall(text)}
        code = COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)
        line, position = 1, 0
        for found in STATEMENT.finditer(code):
            line, position = line + code.count("\n", position, found.start()), found.start()
            if found["code"]:
                self._run(re.sub(r"\.\.\..*\n", " ", found["code"]).strip(), line)
            elif found["listed"]:
                self.names[found["listed"]] = re.findall(r"'((?:[^'\n]|'')*)'", found["names"])
            else:
                self._define(found, line + code.count("\n", position, found.start("matrix")))
        return self

    def _define(self, found: re.Match[str], line: int) -> None:
        name = found[1]
        if name not in self.wanted:
            self.unread += (
                [name] if found["matrix"].strip() and "." in found[0].split("=")[0] else []
            )
            return
        if not found["closed"]:
            problem = f"The matrix {name} is not closed."
            raise InputError(problem, "Check that the file is whole.", Place(self.name, line))
        if found["after"].strip(" \t,") or self._in_block:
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
        if BLOCK.match(statement):
            self._in_block = True
            statement = re.split(r",\s*(?=\w+\.\w)", statement)[-1]
        if not (found := ASSIGNMENT.fullmatch(statement)):
            return
        name, index, expression = found.groups()
        changes_case = name in self.wanted or (name == "mpc" and bool(self.matrices))
        try:
            if self._in_block or (changes_case and index is None):
                raise ValueError(statement)
            if index is None:
                self.numbers[name] = self._evaluate(expression)
            else:
                rows, columns = self._evaluate(f"({index})")
                self.matrices[name].values[self._at(name, rows, columns)] = self._evaluate(
                    expression
                )
        except NOT_UNDERSTOOD:
            if changes_case:
                raise self._not_understood(line) from None
            self.numbers.pop(name, None)
            self.unread += [name] if "." in statement.split("=")[0] else []

    def _not_understood(self, line: int) -> InputError:
        problem = "This line changes the case in code that is not understood, and is never run."
        return InputError(problem, REMEDY, Place(self.name, line))

    def _evaluate(self, expression: str) -> Any:
        """Python's parser reads the arithmetic, once it is respelt."""
        text = re.sub(r"\b[A-Za-z_]\w*\.(?=[A-Za-z])", "", expression.strip())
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
