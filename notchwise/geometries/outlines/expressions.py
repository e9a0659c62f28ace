"""A coordinate as a number, a length with its unit, or arithmetic on named parameters: "80 + a/2"."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from notchwise.core.errors import Fault, InputError, suggest
from notchwise.core.quantities import in_base_unit

LONGEST = 200  # characters
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "sqrt": math.sqrt,
    "sin": lambda degrees: math.sin(math.radians(degrees)),
    "cos": lambda degrees: math.cos(math.radians(degrees)),
    "tan": lambda degrees: math.tan(math.radians(degrees)),
}
_FORMS = 'give a number in mm, "1.5 in", or parameters with + - * / ** sqrt sin cos tan, such as "80 + a/2"'


@dataclass
class Parameters:
    """Named numbers. Each may be written in terms of those before it."""

    values: dict[str, float] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)

    @classmethod
    def read(cls, table: Mapping[str, Any]) -> "Parameters":
        parameters = cls()
        for name, value in table.items():
            if not str(name).isidentifier():
                raise InputError(Fault("parameters", f"{name!r} cannot be a name", "use letters, digits and _"))
            parameters.values[name] = parameters.number(value, f"parameters.{name}")
        return parameters

    def number(self, given: object, key: str) -> float:
        try:
            value = self._of_text(given) if isinstance(given, str) else given
        except InputError as error:
            raise InputError(fault.blamed_on(key) for fault in error.faults) from None
        except (ArithmeticError, ValueError) as error:
            raise InputError(Fault(key, f"{given!r} has no value: {error}", "check its parameters")) from None
        if isinstance(value, list | tuple | Mapping):
            raise InputError(Fault(key, "must be one value", "lists and ranges belong in a study (`notchwise study`)"))
        if isinstance(value, bool) or not isinstance(value, Real) or not abs(value) < 1e12:  # type: ignore[operator]
            raise InputError(Fault(key, f"{str(given)[:40]} is not a finite number", _FORMS))
        return float(value)

    def _of_text(self, text: str) -> object:
        try:
            return self._value(ast.parse(text.strip(), mode="eval").body) if len(text) <= LONGEST else text
        except SyntaxError:
            return in_base_unit(text, "length")

    def _value(self, node: ast.expr) -> float:
        match node:
            case ast.Constant(int() | float() as number) if not isinstance(number, bool):
                return float(number)
            case ast.Name(name) if name in self.values:
                self.used.add(name)
                return self.values[name]
            case ast.Name(name):
                remedy = suggest(name, self.values) if self.values else f"add parameters = {{ {name} = ... }}"
                raise InputError(Fault(None, f"{name!r} is no parameter", remedy))
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](self._value(left), self._value(right))
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](self._value(operand))
            case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
                return _FUNCTIONS[name](self._value(argument))
        raise InputError(Fault(None, f"{ast.unparse(node)!r} cannot be worked out", _FORMS))
