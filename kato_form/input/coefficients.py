"""A quick reader for coefficients spelled as `str` spells them. It keeps their quotients apart."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache, reduce
from math import prod

from flint import fmpq, fmpz

from kato_form.scalars.quotients import Denominators, quotient_sum
from kato_form.scalars.ratio import Rational, laurent
from kato_form.scalars.scalar import Scalar
from kato_form.scalars.variables import Variable

_GROUP = reduce(lambda inner, _: rf"\([^()]*(?:{inner}[^()]*)*\)", range(6), r"\([^()]*\)")
_BASE = rf"(?:(?:sqrt|cos|sin|exp|log|conjugate|N)?{_GROUP}|[0-9]+|[^\W\d]\w*)"
_POWER = rf"{_BASE}(?:\*\*(?:[0-9]+|\([0-9]+/[0-9]+\)))?"
_PRODUCT = rf"{_POWER}(?:\*{_POWER})*"
_TERM = rf"(^-?| [-+] )({_PRODUCT})(?:/({_POWER}))?"
# Most coefficients of a force field have this form.
_SURD = re.compile(r"(-?)(?:([0-9]+)\*)?(sqrt\([0-9]+\))(?:/([1-9][0-9]*))?")


class CoefficientReader:
    """`general` reads names, functions and whatever is spelled in another way.

    The same gaps and numerators come up many times, so each text is read once.
    """

    def __init__(self, general: Callable[[str], Scalar]) -> None:
        self._general = general
        self._term, self._power = re.compile(_TERM), re.compile(_POWER)
        self._bracketed_product = re.compile(rf"\(({_PRODUCT})\)")
        remembered = lru_cache(maxsize=65536)
        self._base = remembered(self._read_base)
        self._factor = remembered(self._read_factor)
        self._divisor = remembered(self._read_divisor)
        self._numerator = remembered(self._read_numerator)

    def read(self, text: str) -> Scalar:
        if match := _SURD.fullmatch(text):
            sign, above, root, below = match.groups()
            return self._base(root) * Scalar(fmpq(fmpz(sign + (above or "1")), fmpz(below or 1)))
        terms, place = [], 0
        while match := self._term.match(text, place):
            terms.append(("-" in match[1], match[2], match[3]))
            place = match.end()
        if place < len(text) or not terms or text[0] == " ":
            return self._general(text)
        whole = self._polynomial([(minus, above) for minus, above, below in terms if not below])
        divided = [
            (self._numerator(minus, above), self._denominators(below))
            for minus, above, below in terms
            if below
        ]
        return quotient_sum([(whole, ()), *divided]) if divided else whole

    def _read_numerator(self, minus: bool, text: str) -> Scalar:
        number, star, rest = text.partition("*")
        if star and number.isdigit() and rest[0] != "*":
            # Many numerators differ in this number alone.
            return self._numerator(False, rest) * Scalar(-fmpz(number) if minus else fmpz(number))
        return self._polynomial([(minus, text)])

    def _polynomial(self, terms: list[tuple[bool, str]]) -> Scalar:
        """Scalar arithmetic on each factor would be slow, so monomials are put together at once."""
        groups: dict[tuple[str, ...], list[tuple[Rational, dict[Variable, int]]]] = {}
        for minus, product in terms:
            number, others = fmpq(-1 if minus else 1), []
            powers: dict[Variable, int] = {}
            for text in self._power.findall(product):
                base, exponent = self._factor(text)
                if isinstance(base, Variable):
                    powers[base] = powers.get(base, 0) + exponent
                elif isinstance(base, Scalar):
                    others.append(text)
                else:
                    number *= base**exponent
            groups.setdefault(tuple(others), []).append((number, powers))
        return Scalar.sum(
            prod((x**n for x, n in map(self._divisor, others)), start=Scalar(laurent(monomials)))
            for others, monomials in groups.items()
        )

    def _denominators(self, text: str) -> Denominators:
        match = self._bracketed_product.fullmatch(text)
        return tuple(map(self._divisor, self._power.findall(match[1]) if match else [text]))

    def _read_factor(self, text: str) -> tuple[Rational | Variable | Scalar, int]:
        base, exponent = self._divisor(text)
        if base.is_apart:
            return base, exponent
        return base.rational if base.is_rational else base.as_variable() or base, exponent

    def _read_divisor(self, text: str) -> tuple[Scalar, int]:
        base, stars, exponent = text.rpartition("**")
        if stars and exponent.isdigit():
            return self._base(base), int(exponent)
        is_root = stars and re.fullmatch(r"\([0-9]+/[0-9]+\)", exponent)
        return self._general(text) if is_root else self._base(text), 1

    def _read_base(self, text: str) -> Scalar:
        if text.isdigit():
            return Scalar(fmpz(text))
        if text.startswith("N("):
            return Scalar.quanta(text[2:-1])
        return self.read(text[1:-1]) if text[0] == "(" else self._general(text)
