"""All that differs between a quantum calculation and its classical limit."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

from kato_form.modes.mode import Basis
from kato_form.modes.space import ALL


@dataclass(frozen=True)
class Mechanics:
    # The most contractions in a product, and in a bracket.
    product_depth: int
    bracket_depth: int
    brackets: str
    # By how many powers of √ħ a term may differ from one that has a classical limit.
    hbar_slack: float
    # A classical generator is a function over ħ, or it would vanish in the limit.
    generator_hbar: int
    has_states: bool
    # How operators are printed: in general, and if diagonal, without ħ and with it.
    basis: Basis
    diagonal_bases: tuple[Basis, Basis]
    facts: tuple[str, ...]


QUANTUM = Mechanics(ALL, ALL, "commutators", inf, 0, True, "ladder", ("number", "number"), ())
CLASSICAL = Mechanics(
    0, 1, "Poisson brackets", 0, -1, False, "commuting", ("plain action", "action"), ("classical",)
)


def mechanics_for(classical: bool) -> Mechanics:
    return CLASSICAL if classical else QUANTUM
