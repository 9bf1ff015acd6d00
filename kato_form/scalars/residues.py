"""Scalars at fixed points modulo large primes, to compare them without expanding them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from hashlib import shake_128
from typing import Any

from flint import fmpq, fmpz_mod_ctx

from kato_form.scalars.ratio import Ratio, Rational
from kato_form.scalars.scalar import Radical, Scalar, radical_product
from kato_form.scalars.variables import Variable

# Roots stay as they are: each product of them has the residue of its factor, which is not zero.
Residues = dict[Radical, Any]
# Each trial has a point of its own. Even trials take the first prime, and odd ones the second.
_FIELDS = (fmpz_mod_ctx(2**128 - 159), fmpz_mod_ctx(2**192 - 237))


def residues(value: Scalar, trial: int) -> Residues:
    pairs = ((radical, _residue(factor, trial)) for radical, factor in value.parts.items())
    return {radical: residue for radical, residue in pairs if residue != 0}


def residue_sum(terms: Iterable[Residues]) -> Residues:
    total: Residues = {}
    for term in terms:
        for radical, residue in term.items():
            total[radical] = total[radical] + residue if radical in total else residue
    return {radical: residue for radical, residue in total.items() if residue != 0}


def residue_product(left: Residues, right: Residues, trial: int) -> Residues:
    if len(right) == 1 and () in right:
        return {radical: residue * right[()] for radical, residue in left.items()}
    return residue_sum(
        {radical: x * y * residue}
        for first, x in left.items()
        for second, y in right.items()
        for radical, residue in _product_residues(first, second, trial)
    )


@lru_cache(maxsize=4096)
def _product_residues(first: Radical, second: Radical, trial: int) -> list[tuple[Radical, Any]]:
    return list(residues(radical_product(first, second), trial).items())


def _residue(factor: Ratio | Rational, trial: int) -> Any:
    if isinstance(factor, Ratio):
        point = _point(factor.variables, trial)
        factor = factor.numerator(*point) / factor.denominator(*point)
    field = _FIELDS[trial % 2]
    return field(factor.p) / field(factor.q)


@lru_cache(maxsize=4096)
def _point(variables: tuple[Variable, ...], trial: int) -> list[Rational]:
    digests = (shake_128(f"{trial} {x.sort_key}".encode()).digest(12) for x in variables)
    return [fmpq(int.from_bytes(digest, "big")) for digest in digests]
