"""Work out the plain formulas that a program has saved without their values: cells, + - * /, SUM and ROUND."""

import ast
import math
import operator
import re
from collections.abc import Callable
from typing import Any

from .cells import Unreadable, is_number

LONGEST = 500  # letters of a formula
MAX_CELLS = 10_000  # of a range
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}

Lookup = Callable[[int, int], Any]  # a cell by its row from 1 and its column from 0


def place(name: str) -> tuple[int, int]:
    """The row from 1 and the column from 0 of a cell such as F2."""
    if not (match := re.fullmatch(r"([A-Z]{1,3})([1-9][0-9]{0,6})", name)):
        raise ValueError(name)
    return int(match[2]), sum((ord(letter) - 64) * 26**k for k, letter in enumerate(reversed(match[1]))) - 1


def value_of(formula: str, cell: Lookup) -> Any:
    """A formula's value, or None if it needs more than we know."""
    text = re.sub(r"\[\.(\w+)(?:(:)\.(\w+))?\]", r"\1\2\3", formula.replace("$", "")).upper()  # as ODS writes cells
    if (
        len(text) > LONGEST
        or not re.fullmatch(r"[A-Z0-9+\-*/().,;: ]+", text)
        or re.search(r"\d(?!E[-+\d])[A-Z]", text)
    ):
        return None
    try:
        value = _value(ast.parse(text.replace(":", "_").replace(";", ",").strip(), mode="eval").body, cell)
    except (SyntaxError, ValueError, ArithmeticError, RecursionError):
        return None
    return None if is_number(value) and not math.isfinite(value) else value


def _known(value: Any) -> Any:
    if isinstance(value, Unreadable) or (isinstance(value, str) and value.startswith("#")):
        raise ValueError(value)
    return value


def _number(node: ast.expr, cell: Lookup) -> float:
    if not is_number(value := _value(node, cell)):
        raise ValueError(value)
    return float(value)


def _terms(node: ast.expr, cell: Lookup) -> list[float]:
    if not (isinstance(node, ast.Name) and "_" in node.id):
        return [_number(node, cell)]
    (top, left), (bottom, right) = map(place, node.id.split("_"))
    if top > bottom or left > right or (bottom - top + 1) * (right - left + 1) > MAX_CELLS:
        raise ValueError(node.id)
    cells = (_known(cell(row, column)) for row in range(top, bottom + 1) for column in range(left, right + 1))
    return [float(own) for own in cells if is_number(own)]


def _value(node: ast.expr, cell: Lookup) -> Any:
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name(id=name):
            return 0.0 if (own := _known(cell(*place(name)))) == "" else own
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return _number(operand, cell) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_number(left, cell), _number(right, cell))
        case ast.Call(func=ast.Name(id="SUM"), args=terms):
            return math.fsum(term for own in terms for term in _terms(own, cell))
        case ast.Call(func=ast.Name(id="ROUND"), args=[term, digits]):
            value, scale = _number(term, cell), 10.0 ** int(_number(digits, cell))
            return math.copysign(math.floor(abs(value) * scale + 0.5 + 1e-9), value) / scale
    raise ValueError(type(node).__name__)
