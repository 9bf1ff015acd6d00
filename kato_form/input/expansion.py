"""Series in fractional and negative powers of α, which know how far they are exact."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from math import ceil, inf

from kato_form.errors import InputError
from kato_form.input import functions
from kato_form.input.limits import MAX_EXPONENT
from kato_form.input.polynomials import Multiplier
from kato_form.modes.space import Term
from kato_form.operators import Scalar
from kato_form.operators.operator import Coefficients, collected

Exponent = int | Fraction


class TooShallowError(InputError):
    """The leading term of a series lies beyond the working depth, if there is one at all."""


@dataclass(frozen=True)
class Expansion:
    """Σ α**k terms[k] + O(α**known). Every k is below `known`, and no polynomial is zero."""

    terms: dict[Exponent, Coefficients]
    known: Exponent | float = inf

    @property
    def lowest(self) -> Exponent | float:
        return min(self.terms, default=self.known)

    def negated(self) -> Expansion:
        terms = {k: {w: -v for w, v in part.items()} for k, part in self.terms.items()}
        return Expansion(terms, self.known)


def total(summands: Iterable[Expansion]) -> Expansion:
    groups: dict[Exponent, list[Iterable[tuple[Term, Scalar]]]] = {}
    known: Exponent | float = inf
    for summand in summands:
        known = min(known, summand.known)
        for exponent, part in summand.terms.items():
            groups.setdefault(exponent, []).append(part.items())
    return _gathered(groups, known)


def _gathered(
    groups: dict[Exponent, list[Iterable[tuple[Term, Scalar]]]], known: Exponent | float
) -> Expansion:
    parts = ((k, collected(chain(*group))) for k, group in groups.items() if k < known)
    return Expansion({k: part for k, part in parts if part}, known)


class Arithmetic:
    """Products, powers and functions of expansions. Products drop α**depth and beyond."""

    def __init__(self, multiplier: Multiplier, depth: int) -> None:
        self.multiplier, self.depth = multiplier, depth
        self.identity = multiplier.term(0)

    def term(self, value: Scalar, term: Term | None = None, exponent: Exponent = 0) -> Expansion:
        return Expansion({exponent: {term or self.identity: value}} if value else {})

    def product(self, first: Expansion, second: Expansion) -> Expansion:
        known = min(first.known + second.lowest, second.known + first.lowest)
        groups: dict[Exponent, list[Iterable[tuple[Term, Scalar]]]] = {}
        for j, left in first.terms.items():
            for k, right in second.terms.items():
                if j + k < self.depth:
                    groups.setdefault(j + k, []).append(self.multiplier.product(left, right))
                else:
                    known = min(known, j + k)
        return _gathered(groups, known)

    def adjoint(self, series: Expansion) -> Expansion:
        terms = {k: self.multiplier.adjoint(part) for k, part in series.terms.items()}
        return Expansion(terms, series.known)

    def power(self, base: Expansion, exponent: Fraction) -> Expansion:
        functions.check_exponent(exponent)
        natural = exponent.denominator == 1 and exponent >= 0
        if not base.terms and base.known == inf:
            return self.term(functions.power(Scalar(0), exponent))
        if not base.terms and not natural:
            raise TooShallowError("this is zero to every order tried, so it has no such power")
        if base.terms:
            lowest = min(base.terms)
            (term, value), *others = base.terms[lowest].items()
            if not others and not term.factors:
                return self._binomial(base, exponent, lowest, term, value)
            if not natural:
                raise InputError(
                    "this cannot be expanded: in a root or a denominator, the leading term in "
                    "alpha must be a number, as in sqrt(1 + alpha*q^2) or 1/(1 + alpha*q)"
                )
            self.multiplier.check_power(base.terms[lowest], int(exponent))
            is_whole = len(base.terms) == 1 and base.known == inf and lowest * exponent < self.depth
            if exponent > 4 and is_whole and self.multiplier.is_linear(base.terms[lowest]):
                power = self.multiplier.linear_power(base.terms[lowest], int(exponent))
                return Expansion({lowest * int(exponent): power})
        result = base if exponent else self.term(Scalar(1))
        for _ in range(int(exponent) - 1):
            result = self.product(result, base)
        return result

    def function(self, name: str, argument: Expansion) -> Expansion:
        if argument.known <= 0:
            raise TooShallowError(f"the argument of {name} cannot be expanded in alpha")
        centre = argument.terms.get(0, {})
        if argument.lowest < 0:
            raise InputError(f"{name} cannot be expanded: its argument grows as alpha goes to 0")
        if centre.keys() - {self.identity}:
            culprit = "operator" if any(term.factors for term in centre) else "hbar"
            if any(map(self.multiplier.space.frequency, centre)):
                culprit = "function of time"
            raise InputError(
                f"{name} cannot be expanded: each {culprit} in its argument needs a positive "
                f"power of alpha beside it, as in {name}({'1 + ' * (name == 'log')}alpha*q)"
            )
        small = Expansion({k: part for k, part in argument.terms.items() if k}, argument.known)
        coefficients = functions.taylor_series(name, centre.get(self.identity, Scalar(0)))
        return self._composed(coefficients, small, inf)

    def _binomial(
        self, base: Expansion, exponent: Fraction, lowest: Exponent, term: Term, value: Scalar
    ) -> Expansion:
        """(leading·(1 + small))**exponent, for a leading term that holds no operator."""
        half_hbar, shift = term.half_hbar * exponent, lowest * exponent
        if half_hbar.denominator != 1:
            raise InputError("hbar may stand only in whole and half-integer powers")
        functions.check_exponent(max(abs(shift), abs(half_hbar)))
        leading = self.term(
            functions.power(value, exponent),
            self.multiplier.term(int(half_hbar)),
            int(shift) if shift.denominator == 1 else shift,
        )
        if len(base.terms) == 1 and base.known == inf:
            return leading
        inverse = functions.power(value, Fraction(-1))
        small = {
            k - lowest: {
                w._replace(half_hbar=w.half_hbar - term.half_hbar): v * inverse
                for w, v in part.items()
            }
            for k, part in base.terms.items()
            if k != lowest
        }
        last = int(exponent) if exponent.denominator == 1 and exponent >= 0 else inf
        series = functions.binomial_series(exponent)
        return self.product(
            leading, self._composed(series, Expansion(small, base.known - lowest), last)
        )

    def _composed(self, coefficients: Iterator[Scalar], small: Expansion, last: float) -> Expansion:
        """Σ coefficient·small**k up to k = last, for a series with positive powers of α only."""
        if small.terms:
            lowest = min(small.terms)
            needed = int(min(last, ceil(Fraction(self.depth) / lowest) - 1))
            if needed > MAX_EXPONENT:
                raise InputError(f"this needs {needed} terms: the limit is {MAX_EXPONENT}")
            self.multiplier.check_power(small.terms[lowest], needed)
        summands, power = [self.term(next(coefficients))], small
        for k, coefficient in enumerate(coefficients, 1) if small.terms else ():
            if not power.terms:
                break
            summands.append(self.product(power, self.term(coefficient)))
            power = self.product(power, small) if k < last else Expansion({})
        # What is left of the last power bounds all the later ones.
        return total([*summands, Expansion({}, power.known)])
