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
CASES = (
    Case("Hénon-Heiles", ("--system", "henon"), (8, 12, 16, 20)),
    Case("quartic", ("--system", "quartic"), (8, 16, 24)),
    Case(
        "two-mode cubic, no symmetry",
        oscillators(["1", "1"], "alpha*(q1^3 + 2*q1^2*q2 - q1*q2^2/3 + q2^3/5)"),
        (14,),
    ),
    Case(
        "three modes, 1:1:2",
        oscillators(["1", "1", "2"], "alpha*(q1^2*q3 + q1*q2*q3/2 - q2^2*q3/3 + q1^2*q2)"),
        (10,),
    ),
    Case("water", ("--system", "water", "--no-coriolis"), (6,)),
    # Formaldehyde's symmetry leaves about two constants in five.
    Case("six modes", force_field(6, 0.4), (4,)),
    Case("twelve modes", force_field(12, 1), (2,)),
    Case("two symbolic frequencies", oscillators(["w1", "w2"], HENON_HEILES), (6, 8)),
    Case("frequencies 1 and √2", oscillators(["1", "sqrt(2)"], HENON_HEILES), (12,)),
    Case("transmon", ("--system", "transmon"), (14,)),
    Case("Toda", ("--system", "toda"), (12,)),
    Case("classical Hénon-Heiles", ("--system", "henon", "--classical"), (24,)),
)
