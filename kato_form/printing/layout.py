"""How an operator is arranged for reading, whether as plain text or as LaTeX."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import Literal, NamedTuple

from flint import fmpq, fmpq_poly

from kato_form.operators.operator import AnyOperator, Entry, MatrixOperator, Monomial
from kato_form.scalars.scalar import Scalar

# Wick order; powers of N + 1/2; powers of the action J = ħ a†a; or of J = a†a, where ħ = 1.
Basis = Literal["ladder", "number", "action", "plain action"]


class Factor(NamedTuple):
    kind: Literal["create", "annihilate", "number", "action"]
    mode: int
    power: int


Word = tuple[Factor, ...] | Entry


class Group(NamedTuple):
    """The terms of one order that share a power of ħ."""

    hbar: Fraction
    terms: list[tuple[Scalar, Word]]


def basis_for(operators: Iterable[AnyOperator], *, classical: bool) -> Basis:
    keys = [key for operator in operators for key in operator.terms]
    if not keys or any(isinstance(key, Entry) or key.create != key.annihilate for key in keys):
        return "ladder"
    if not classical:
        return "number"
    return "action" if any(key.hbar for key in keys) else "plain action"


def groups(operator: AnyOperator, basis: Basis) -> list[Group]:
    """The terms by rising power of ħ, and within that by falling degree."""
    if isinstance(operator, MatrixOperator):
        entries = sorted(operator.terms)
        return [Group(Fraction(0), [(operator.terms[k], k) for k in entries])] if entries else []
    terms = in_number_powers(operator) if basis == "number" else operator.terms
    found: dict[Fraction, list[tuple[Scalar, Word]]] = defaultdict(list)
    for key in sorted(terms, key=lambda key: (key.degree, key.create, key.annihilate))[::-1]:
        hbar = key.hbar - sum(key.create) if basis == "action" else key.hbar
        found[Fraction(hbar)].append((terms[key], word(key, basis)))
    return [Group(hbar, found[hbar]) for hbar in sorted(found)]


def word(key: Monomial, basis: Basis = "ladder") -> tuple[Factor, ...]:
    if basis == "ladder":
        return (
            *(Factor("create", mode, n) for mode, n in enumerate(key.create) if n),
            *(Factor("annihilate", mode, n) for mode, n in enumerate(key.annihilate) if n),
        )
    return tuple(
        Factor("number" if basis == "number" else "action", mode, n)
        for mode, n in enumerate(key.create)
        if n
    )


def in_number_powers(operator: AnyOperator) -> dict[Monomial, Scalar]:
    """The diagonal terms as a polynomial in each mode's N + 1/2, with its powers in `create`."""
    terms = {(k.hbar, k.create): v for k, v in operator.terms.items() if k.create == k.annihilate}
    for mode in range(operator.size):
        expanded = defaultdict(list)
        for (hbar, powers), value in terms.items():
            for power, weight in enumerate(_falling_factorial(powers[mode]).coeffs()):
                expanded[hbar, (*powers[:mode], power, *powers[mode + 1 :])].append(value * weight)
        terms = {key: Scalar.sum(values) for key, values in expanded.items()}
    return {Monomial(hbar, n, n): value for (hbar, n), value in terms.items() if value}


@cache
def _falling_factorial(power: int) -> fmpq_poly:
    """a†^power a^power = N (N − 1) …, in x = N + 1/2."""
    product = fmpq_poly([1])
    for k in range(power):
        product *= fmpq_poly([fmpq(-2 * k - 1, 2), 1])
    return product
