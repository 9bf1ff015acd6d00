"""A boson: the elements are a†ᵐaⁿ, and the states a†ⁿ|0⟩, which keeps roots out of the weights."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from math import comb, factorial, perm, prod
from typing import Any, NamedTuple

from flint import fmpq, fmpq_poly

from kato_form.errors import InputError
from kato_form.json_fields import MAX_POWER, half_hbar, integers
from kato_form.modes.mode import (
    Basis,
    Combination,
    Element,
    Letter,
    Mode,
    ladder_letters,
    ladder_spellings,
)


@cache
def contractions(lowering: int, raising: int) -> tuple[int, ...]:
    """Wick's theorem: for each k, the ways to contract k of the a with k of the a† after them."""
    return tuple(comb(lowering, k) * perm(raising, k) for k in range(min(lowering, raising) + 1))


class Canonical(NamedTuple):
    """A user's q and p, for which a = (q + ip)/√(2ħ)."""

    coordinate: str
    momentum: str
    has_hbar: bool
    is_classical: bool

    @property
    def kind(self) -> str:
        pair = f"{self.coordinate}:{self.momentum} particle"
        return "classical " * self.is_classical + pair + " with hbar=1" * (not self.has_hbar)


@dataclass(frozen=True)
class Boson(Mode):
    has_classical_limit = True

    # Whether it was written in q and p, which puts its energies in powers of N + 1/2.
    is_oscillator: bool = field(default=True, compare=False)
    # The operators in which it is printed, if it has no ladder of its own: see particle.py.
    canonical: Canonical | None = field(default=None, compare=False)

    @property
    def kind(self) -> str:
        if self.canonical:
            return self.canonical.kind
        return "oscillator" if self.is_oscillator else "boson"

    @property
    def definition(self) -> str:
        return "{0} creates and {1} annihilates, with [{1}, {0}] = 1"

    @property
    def _ladder_name(self) -> tuple[str, str]:
        """The oscillator with the coordinate phi has the ladder operator a_phi."""
        stem, suffix = self.stem_and_suffix
        return (f"a_{stem}" if self.is_oscillator and stem != "a" else stem), suffix

    def product(self, left: Element, right: Element, depth: int) -> Combination:
        m, n = left[0] + right[0], left[1] + right[1]
        ways = contractions(left[1], right[0])[: depth + 1]
        return [((m - k, n - k) if m + n > 2 * k else (), w) for k, w in enumerate(ways)]

    def act(self, element: Element, quanta: int) -> tuple[int, int]:
        return quanta + element[0] - element[1], perm(quanta, element[1])

    def squared_norm(self, quanta: int) -> int:
        return factorial(quanta)

    def spellings(self) -> dict[str, str]:
        return ladder_spellings(*self._ladder_name)

    def letters(self, element: Element, suffix: str, basis: Basis) -> list[Letter]:
        if basis in ("number", "action", "plain action"):
            count = Letter(
                "number", "N", "" if self.name else suffix, element[0], argument=self.name
            )
            if basis != "number":
                return [count._replace(shape="action", stem="J")]
            return [count._replace(shape="plus half") if self.is_oscillator else count]
        pairs = zip(self.alphabet(suffix), element, strict=True)
        return [letter._replace(power=power) for letter, power in pairs if power]

    def alphabet(self, suffix: str) -> list[Letter]:
        name = "".join(self._ladder_name) if self.is_oscillator else self.name
        return ladder_letters(name if self.name else f"a{suffix}", "BosonOp")

    def in_number_powers(self, element: Element) -> Iterable[tuple[Element, Any]]:
        weights = _falling(element[0], self.is_oscillator).coeffs()
        return [((k, k) if k else (), w) for k, w in enumerate(weights) if w]


@cache
def _falling(power: int, plus_half: bool) -> Any:
    """a†^power a^power = N (N − 1) …, as a polynomial in N or in N + 1/2."""
    factors = (fmpq_poly([fmpq(-2 * k - plus_half, 2), 1]) for k in range(power))
    return prod(factors, start=fmpq_poly([1]))


class Monomial(NamedTuple):
    """ħ**hbar times the creation operators, times the annihilation operators, one power a mode."""

    hbar: Fraction
    create: tuple[int, ...]
    annihilate: tuple[int, ...]

    @property
    def degree(self) -> int:
        return sum(self.create) + sum(self.annihilate)

    @property
    def shift(self) -> tuple[int, ...]:
        """The quanta that it adds to each mode."""
        return tuple(m - n for m, n in zip(self.create, self.annihilate, strict=True))

    def to_json(self) -> dict[str, object]:
        hbar = int(self.hbar) if self.hbar.denominator == 1 else float(self.hbar)
        return {"hbar": hbar, "create": list(self.create), "annihilate": list(self.annihilate)}

    @staticmethod
    def from_json(data: Mapping[str, Any], size: int) -> Monomial:
        hbar = Fraction(half_hbar(data), 2)
        create, annihilate = (integers(data.get(k), k, size) for k in ("create", "annihilate"))
        if min(create + annihilate) < 0 or max(create + annihilate) > MAX_POWER:
            raise InputError(f"the powers of ladder operators must be from 0 to {MAX_POWER}")
        return Monomial(hbar, create, annihilate)
