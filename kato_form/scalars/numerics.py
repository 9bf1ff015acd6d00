"""Numerical guards against identities that a Scalar's exact form cannot see.

cos(1)² + sin(1)² − 1 is not written as zero. Dividing by it would give a wrong result.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from zlib import crc32

from flint import acb, arb, ctx, fmpq, fmpz_mat

from kato_form.scalars.evaluation import in_balls
from kato_form.scalars.lattice import Vector, rational_coordinates
from kato_form.scalars.ratio import Ratio
from kato_form.scalars.roots import is_negative
from kato_form.scalars.scalar import Scalar
from kato_form.scalars.variables import PI, Variable

_BITS = 1024
_LARGEST_RELATION = 10_000


def is_opaque(value: Scalar) -> bool:
    """Whether it holds a function value or the root of a sum, which can hide an identity."""

    def is_name(base: Scalar) -> bool:
        return (variable := base.as_variable()) is not None and variable.kind != "call"

    return any(
        (isinstance(factor, Ratio) and any(x.kind == "call" for x in factor.variables))
        or any(isinstance(base, Scalar) and not is_name(base) for base, _ in radical)
        for piece in value.pieces()
        for radical, factor in piece.parts.items()
    )


def sample(value: Scalar, bits: int = _BITS) -> Any:
    """An `acb` ball, with each parameter at a fixed, ordinary value: positive, or complex."""

    def variable(x: Variable) -> Any:
        angle = arb(fmpq(crc32(x.name.encode()), 2**32))
        return acb(arb.pi() if x == PI else angle.cos(), angle if x.is_complex else 0)

    with ctx.workprec(bits):
        return in_balls(value, variable)


def is_hidden_zero(value: Scalar) -> bool:
    return is_opaque(value) and (ball := sample(value)).is_finite() and bool(ball.contains(0))


def hidden_relation(values: Sequence[Scalar]) -> Vector | None:
    """Small integers s with s·values = 0 in value, though not in exact form."""
    if not any(map(is_opaque, values)):
        return None
    basis, _ = rational_coordinates(values)
    bits = 256 + 32 * len(basis)
    with ctx.workprec(2 * bits):
        balls = [sample(values[k], 2 * bits) for k in basis]
        largest = max(abs(ball).mid() for ball in balls)
        if not all(ball.is_finite() for ball in balls) or not largest:
            return None
        scaled = [(ball.real + arb.pi() * ball.imag) / largest * 2**bits for ball in balls]
        rows = [
            [*(int(j == k) for j in basis), number.mid().floor().unique_fmpz()]
            for k, number in zip(basis, scaled, strict=True)
        ]
    *shortest, _ = map(int, fmpz_mat(rows).lll().tolist()[0])
    weights = dict(zip(basis, shortest, strict=True))
    if max(map(abs, shortest)) > _LARGEST_RELATION:
        return None
    if not is_hidden_zero(Scalar.sum(values[k] * n for k, n in weights.items())):
        return None
    return tuple(weights.get(k, 0) for k in range(len(values)))


def is_never_positive(value: Scalar) -> bool:
    """Zero, or negative: as a number, or plainly so for all positive parameters."""
    if not value or is_hidden_zero(value):
        return True
    if not value.parameters:
        return bool(value.rational < 0 if value.is_rational else sample(value).real < 0)
    return is_negative(value)
