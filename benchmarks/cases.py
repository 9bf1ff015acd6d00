"""The systems that the benchmark runs."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations_with_replacement
from random import Random


@dataclass(frozen=True)
class Case:
    name: str
    arguments: tuple[str, ...]
    orders: tuple[int, ...]


def oscillators(frequencies: list[str], perturbation: str) -> tuple[str, ...]:
    unperturbed = " + ".join(f"{w}*(p{j}^2 + q{j}^2)/2" for j, w in enumerate(frequencies, 1))
    return "--hamiltonian", f"{unperturbed} + {perturbation}"


def force_field(modes: int, share: float) -> tuple[str, ...]:
    """Seeded constants with a molecule's number of digits, for `share` of all possible terms."""
    random = Random(modes)
    frequencies = [f"{random.uniform(1000, 3200):.5f}" for _ in range(modes)]
    terms = [
        f"alpha^{degree - 2}*({random.uniform(-9, 9):.5f})*" + "*".join(f"q{j}" for j in indices)
        for degree in (3, 4)
        for indices in combinations_with_replacement(range(1, modes + 1), degree)
        if random.random() < share
    ]
    return oscillators(frequencies, " + ".join(terms))


HENON_HEILES = "alpha*(q1^2*q2 - q2^3/3)"
