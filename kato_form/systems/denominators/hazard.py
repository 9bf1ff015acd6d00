"""A coupling and the denominator that divides it, in floating point."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from flint import fmpq

from kato_form.errors import InputError
from kato_form.operators import Scalar
from kato_form.scalars.lattice import Vector
from kato_form.scalars.scalar import Radical
from kato_form.systems.system import System

# A denominator is small below this share of the level spacing.
CLOSE = 0.1


class Hazard(NamedTuple):
    """`subject` is a shift of quanta, or two rows of a matrix."""

    subject: Vector
    gap: float
    coupling: float
    order: int

    @property
    def ratio(self) -> float:
        return self.coupling / self.gap if self.gap else float("inf")


class Search(ABC):
    def __init__(self, system: System) -> None:
        self.system = system

    @abstractmethod
    def hazards(self) -> Iterator[Hazard]: ...

    @abstractmethod
    def advice(self, subjects: Sequence[Vector]) -> dict[Vector, tuple[str, str]]:
        """For each subject worth a warning: what is close, and the option that keeps it."""


def number(value: Scalar) -> complex:
    if value.is_rational:
        return complex(float(value.rational)) if abs(value.rational) < 10**150 else 1e150
    if not value.is_apart and len(value.parts) == 1:
        ((radical, factor),) = value.parts.items()
        if isinstance(factor, fmpq):
            return number(Scalar(factor)) * _root(radical)
    return _at_ones(value)


@cache
def _root(radical: Radical) -> complex:
    return _at_ones(Scalar.from_parts({radical: fmpq(1)}))


def _at_ones(value: Scalar) -> complex:
    try:
        return complex(value.subs(dict.fromkeys(value.parameters, 1)))
    except (InputError, ZeroDivisionError):
        return 1
