"""FORM's output, read back into exact operators."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache
from math import prod
from pathlib import Path

from flint import fmpq

from kato_form.errors import FormError
from kato_form.modes.space import Term
from kato_form.operators import AnyOperator, Scalar
from kato_form.programs.algebra import Algebra
from kato_form.programs.atoms import HBAR, Atom
from kato_form.scalars.partial_fractions import partial_fractions
from kato_form.scalars.quotients import quotient_sum
from kato_form.scalars.ratio import Polynomial, Ratio, Rational, ring
from kato_form.scalars.scalar import power_product

# A sign starts a new term, unless it is inside brackets or follows ^.
_TERM = re.compile(r"[+-]?(?:[^-+(^]+|\^-?|\([^()]*\))+")
_FACTOR = re.compile(r"[^*(]+(?:\([^()]*\))?")
_GAP = re.compile(r"den\(([^()]*)\)(?:\^([0-9]+))?")
# A product of FORM's symbols, as pairs (name, power).
Exponents = tuple[tuple[str, int], ...]
# The polynomial that stands beside each product of FORM's functions.
_Numerators = dict[str, list[tuple[Rational, Exponents]]]


def read_expression(path: Path) -> str:
    """The one expression in a step's file, with its broken lines joined."""
    found = re.search(r"Local Out =([^;]*);", path.read_text(encoding="ascii"))
    if not found:
        raise FormError(f"FORM left no result in {path}")
    return re.sub(r"[\s\\]+", "", found[1])


def split_terms(expression: str) -> Iterator[tuple[Rational, list[str]]]:
    """Each term's rational coefficient, and the text of its other factors, such as x^2."""
    terms = _TERM.findall(expression)
    if sum(map(len, terms)) != len(expression):
        raise FormError(f"cannot read FORM's output, which starts {expression[:60]}")
    for term in terms:
        factors = _FACTOR.findall(term.lstrip("+-"))
        number = fmpq(factors.pop(0)) if factors[0][0].isdigit() else fmpq(1)
        if number:
            yield -number if term[0] == "-" else number, factors


class Decoder:
    """Reads the operators that an algebra's `export` procedure writes."""

    def __init__(self, algebra: Algebra) -> None:
        self._algebra = algebra
        self._atoms = {atom.name: atom for atom in algebra.atoms.declared}
        self._hbar = next((a for a in self._atoms.values() if a.base == HBAR), Atom("", HBAR, 1))
        self._parameters = {
            atom.name: variable
            for atom in self._atoms.values()
            if isinstance(atom.base, Scalar) and (variable := atom.base.as_variable())
        }
        self._variables = tuple(sorted(self._parameters.values()))
        self._inverse = cache(self._inverse_of)
        self._gap = cache(lambda text: self._value(_monomials(text)))
        self._numerator = cache(self._value)

    def zero(self) -> AnyOperator:
        return self._algebra.system.hamiltonian[0].like()

    def parsed(self, expression: str) -> AnyOperator:
        groups: dict[Term, _Numerators] = defaultdict(lambda: defaultdict(list))
        for number, factors in split_terms(expression):
            # The power of a function is split off as a factor of its own.
            functions = [x for x in factors if x.startswith(("rat(", "den(", "^"))]
            powers = _powers(x for x in factors if x not in functions)
            half_hbar = 2 * powers.pop(self._hbar.name, 0) // self._hbar.index
            key = Term(half_hbar, self._algebra.take_factors(powers))
            groups[key]["".join(functions)].append((number, tuple(powers.items())))
        terms = [(key, self._coefficient(numerators)) for key, numerators in groups.items()]
        return self._algebra.restored(self.zero().like(terms))

    def _coefficient(self, numerators: _Numerators) -> Scalar:
        if numerators.keys() == {""}:
            return self._value(numerators[""])
        if any(text.startswith("rat(") for text in numerators):
            total = Scalar.sum(
                self._value(terms) * self._quotient(text) if text else self._value(terms)
                for text, terms in numerators.items()
            )
            return partial_fractions(total) if total.parameters else total
        return quotient_sum(
            (
                self._numerator(tuple(terms)),
                tuple((self._gap(gap), int(power or 1)) for gap, power in _GAP.findall(text)),
            )
            for text, terms in numerators.items()
        )

    def _quotient(self, text: str) -> Scalar:
        """The value of rat(numerator,denominator), which is how FORM writes a rational function."""
        above, below = text.removeprefix("rat(").removesuffix(")").split(",")
        return self._value(_monomials(above)) * self._inverse(below)

    def _inverse_of(self, text: str) -> Scalar:
        """1/polynomial, factor by factor, since clearing roots from a large one is costly."""
        names = list(self._atoms)
        terms = {tuple(dict(x).get(name, 0) for name in names): n for n, x in _monomials(text)}
        content, pieces = ring(len(names)).from_dict(terms).factor()

        def value(piece: Polynomial) -> Scalar:
            return self._value(
                (number, tuple((x, int(n)) for x, n in zip(names, powers, strict=True) if n))
                for powers, number in piece.terms()
            )

        return prod((value(piece) ** -int(n) for piece, n in pieces), start=Scalar(1 / content))

    def _value(self, terms: Iterable[tuple[Rational, Exponents]]) -> Scalar:
        """The Scalar that a polynomial in FORM's symbols stands for.

        Scalar arithmetic on each term would be slow. So terms that differ only in whole powers of
        parameters become one FLINT polynomial, which is multiplied once by the factors they share.
        """
        polynomials: dict[Exponents, dict[tuple[int, ...], Rational]] = defaultdict(dict)
        for number, exponents in terms:
            whole, rest = dict.fromkeys(self._variables, 0), []
            for name, exponent in exponents:
                if name not in self._atoms:
                    raise FormError(f"FORM's output holds the unexpected factor {name}")
                if name in self._parameters:
                    whole[self._parameters[name]], exponent = divmod(
                        exponent, self._atoms[name].index
                    )
                if exponent:
                    rest.append((name, exponent))
            polynomials[tuple(rest)][tuple(whole.values())] = number
        return Scalar.sum(
            self._laurent(polynomial) * self._product(rest) if rest else self._laurent(polynomial)
            for rest, polynomial in polynomials.items()
        )

    def _product(self, exponents: Exponents) -> Scalar:
        atoms = ((self._atoms[name], n) for name, n in exponents)
        return power_product({a.base: Fraction(n, a.index) for a, n in atoms})  # type: ignore[misc]

    def _laurent(self, terms: Mapping[tuple[int, ...], Rational]) -> Scalar:
        """Turn {powers of the parameters: coefficient} into a Scalar. Powers may be negative."""
        if not self._variables:
            return Scalar(terms[()])
        lowest = tuple(max(0, -min(column)) for column in zip(*terms, strict=True))
        lifted = {tuple(map(sum, zip(x, lowest, strict=True))): n for x, n in terms.items()}
        build = ring(len(self._variables)).from_dict
        return Scalar(Ratio.reduced(self._variables, build(lifted), build({lowest: 1})))


def _powers(factors: Iterable[str]) -> dict[str, int]:
    pieces = (factor.partition("^") for factor in factors)
    return {name: int(exponent.strip("()") or 1) for name, _, exponent in pieces}


def _monomials(polynomial: str) -> list[tuple[Rational, Exponents]]:
    return [(n, tuple(_powers(factors).items())) for n, factors in split_terms(polynomial)]
