"""Operators and series as plain text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from kato_form.modes.mode import Letter
from kato_form.operators.operator import AnyOperator
from kato_form.operators.series import Series
from kato_form.printing.layout import (
    Bracket,
    Coefficient,
    Factor,
    HbarGroup,
    Notation,
    is_negative,
    negated,
    shows_alpha,
)
from kato_form.printing.waves import Derivative, TimeFactor
from kato_form.scalars.evaluation import to_ball
from kato_form.scalars.scalar import Scalar
from kato_form.scalars.spelling import Product, signed_sum, sum_text

WIDTH = 100
# With `decimals`, an exact number longer than this is shown rounded.
LONGEST_EXACT = 12
_SHAPES = {"dagger": "{}†", "plus half": "({} + 1/2)"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class TextStyle:
    notation: Notation
    parameters: frozenset[str] = frozenset()
    decimals: bool = False
    shows_alpha: bool = True

    def letter(self, letter: str) -> str:
        """An operator's letter, with a hat where a parameter has taken the plain one."""
        taken = any(name.rstrip("0123456789") == letter for name in self.parameters)
        return letter + "\u0302" * taken

    def spelled(self, letter: Letter) -> str:
        name = self.letter(letter.stem + letter.axis) + letter.suffix
        if letter.entry:
            return (name + "[{},{}]" if letter.stem else "|{}⟩⟨{}|").format(*letter.entry)
        name += f"({letter.argument})" * bool(letter.argument)
        return raised(_SHAPES.get(letter.shape, "{}").format(name), letter.power)

    def factor(self, factor: Factor) -> str:
        if isinstance(factor, TimeFactor):
            angle = re.sub(r"(?<!\*)\*(?!\*)", " ", sum_text(factor.argument(decimals=True)))
            return f"{factor.function}({angle})"
        if isinstance(factor, Derivative):
            return f"{raised('∂', factor.power)}/∂{raised(factor.time, factor.power)}"
        if isinstance(factor, Bracket):
            words = (
                "-" * minus + (_joined(*map(self.spelled, x)) or "1") for minus, x in factor.terms
            )
            return f"({signed_sum(words)})"
        return self.spelled(factor)

    def rows(self, series: Series, orders: int, first: int = 0) -> Iterator[list[str]]:
        """The first orders, and the remainder. Without α, each row says which order it is."""
        for order in range(orders):
            label = f"   [order {first + order}]" * (not self.shows_alpha)
            yield from ([*row[:-1], row[-1] + label] for row in self.pieces(series[order], order))
        in_words = f"+ terms of order {first + orders} and higher"
        yield [f"+ O({raised('α', orders) or 1})" if self.shows_alpha else in_words]

    def rounds(self, value: Coefficient) -> bool:
        if (
            not self.decimals
            or self.notation.digits
            or isinstance(value, Product)
            or value.parameters
        ):
            return False
        return len(str(value)) > LONGEST_EXACT

    def pieces(self, operator: AnyOperator, order: int = 0) -> Iterator[list[str]]:
        """For each power of ħ, the signed pieces of α**order times the operator."""
        for group in self.notation.groups(operator, self.spelled):
            scale = [raised("α", order * self.shows_alpha), raised("ħ", group.hbar)]
            if len(group.terms) == 1:
                yield [self._term(*group.terms[0], scale)]
            elif any(scale):
                yield self._bracketed(group, scale)
            else:
                yield [self._term(value, word) for value, word in group.terms]

    def _bracketed(self, group: HbarGroup, scale: list[str]) -> list[str]:
        negative = all(is_negative(value) for value, _ in group.terms)
        inner = [
            self._term(negated(value) if negative else value, word) for value, word in group.terms
        ]
        inner[0] = _joined("-" if negative else "+", *scale, f"({_leading(inner[0])}")
        inner[-1] += ")"
        return inner

    def _number(self, value: Scalar) -> str:
        return decimal(value) if self.rounds(value) else sum_text(self.notation.tree(value))

    def _term(self, value: Coefficient, word: list[Factor], scale: list[str] | None = None) -> str:
        sign = "-" if is_negative(value) else "+"
        if isinstance(value, Product):
            quotient = sum_text(self.notation.tree(value._replace(negative=False)))
            shown = "" if quotient == "1" and word else quotient
            return _joined(sign, *(scale or ()), shown, *map(self.factor, word))
        size = -value if sign == "-" else value
        factors = _joined(*(scale or ()), *map(self.factor, word))
        number = self._number(size)
        if _is_sum(number):
            return _joined("+", f"({self._number(value)})", factors)
        has_entry = any(isinstance(x, Letter) and x.entry for x in word)
        if scale and factors and size.is_rational and not has_entry:
            number, bar, below = number.partition("/")
            factors += bar + below
        return _joined(sign, "" if number == "1" and factors else number, factors)


def operator_text(operator: AnyOperator) -> str:
    """One line, in Wick order."""
    style = TextStyle(Notation.of([operator]), operator.parameters)
    return _leading(" ".join(p for pieces in style.pieces(operator) for p in pieces) or "0")


def series_text(series: Series) -> str:
    if not len(series):
        return "O(1)"
    style = TextStyle(Notation.of(series), series.parameters, shows_alpha=shows_alpha(series))
    return "\n".join(equation("", style.rows(series, len(series))))


def equation(name: str, rows: Iterable[list[str]]) -> Iterator[str]:
    """`name = …`, with each row of pieces on lines of its own, broken between pieces."""
    start = f"{name} = " if name else ""
    margin = " " * max(len(start.replace("\u0303", "")) - 2, 0)
    for number, (first, *rest) in enumerate(rows):
        line = margin + first if number else start + _leading(first)
        for piece in rest:
            if len(line) + len(piece) >= WIDTH:
                yield line
                line = margin + "   "
            line += f" {piece}"
        yield line


def raised(base: str, power: int | Fraction) -> str:
    if power in (0, 1):
        return base * int(power)
    if power.denominator != 1:
        return f"{base}^({power})"
    return base + str(power).translate(_SUPERSCRIPTS)


def decimal(value: Scalar, digits: int = 10) -> str:
    """A number of any size, rounded to `digits` significant digits."""
    if value.imag:
        imaginary = f"{decimal(value.imag, digits)}*I"
        both = f"{decimal(value.real, digits)} + {imaginary}".replace("+ -", "- ")
        return both if value.real else imaginary
    return str(to_ball(value, 4 * digits + 16).real.mid().str(digits, radius=False))


def _is_sum(text: str) -> bool:
    depth = 0
    for character in text if " " in text else "":
        depth += (character == "(") - (character == ")")
        if character == " " and not depth:
            return True
    return False


def _joined(*parts: str) -> str:
    return " ".join(filter(None, parts))


def _leading(piece: str) -> str:
    return f"-{piece[2:]}" if piece.startswith("- ") else piece.removeprefix("+ ")
