"""Driven systems as matrices, and their propagators by numerical integration. No kato-form here."""

from dataclasses import dataclass, field
from math import cos, pi, sin
from random import Random

import numpy as np
from modes.matrices import Mode, Space
from scipy.integrate import solve_ivp

LEVELS = 9


@dataclass
class Driven:
    """Each term is (its power of alpha, a number, a word, and a wave or None). A wave is
    (cos or sin, frequency, phase). Terms of order 1 and up come with their conjugates."""

    modes: list
    terms: list
    period: float
    options: dict = field(default_factory=dict)

    def __post_init__(self):
        self.space = Space(self.modes)

    @property
    def declarations(self):
        return {mode.name: mode.declaration for mode in self.modes} | {"t": "time"}

    @property
    def text(self):
        written = []
        for order, number, word, wave in self.terms:
            product = "*".join(word.split())
            product = f"({product} + Dagger({product}))" if order else product
            timed = f"*{wave[0].__name__}({wave[1]}*t + {wave[2]})" if wave else ""
            written.append(f"alpha^{order}*({number})*{product}{timed}")
        return " + ".join(written)

    def hamiltonian(self, alpha):
        parts = []
        for order, number, word, wave in self.terms:
            matrix = self.space(word)
            parts.append((alpha**order * number * (matrix + bool(order) * matrix.conj().T), wave))
        return lambda t: sum(m * (w[0](w[1] * t + w[2]) if w else 1) for m, w in parts)


def propagator(hamiltonian, times):
    """U(t, 0) at each of the rising times."""
    size = len(hamiltonian(0))
    solution = solve_ivp(
        lambda t, u: (-1j * hamiltonian(t) @ u.reshape(size, size)).ravel(),
        (0, times[-1]),
        np.eye(size, dtype=complex).ravel(),
        method="DOP853",
        t_eval=times,
        rtol=1e-12,
        atol=1e-13,
    )
    return solution.y.T.reshape(-1, size, size)


def drawn(seed):
    """One or two modes of any kinds, with up to two harmonics. Some are near a resonance, some
    have an interaction in H0, and some nothing in H0 at all."""
    random = Random(seed)
    kinds = [
        [Mode("b", "boson", LEVELS)],
        [Mode("s", "qubit", 2)],
        [Mode("J", "spin", 3)],
        [Mode("atom", "atom", 3)],
        [Mode("b", "boson", LEVELS), Mode("s", "qubit", 2)],
        [Mode("s1", "qubit", 2), Mode("s2", "qubit", 2)],
        [Mode("c1", "fermion", 2), Mode("c2", "fermion", 2)],
    ]
    modes = kinds[seed % len(kinds)]
    regime = ("far", "near", "interacting", "fast")[seed % 4]
    if regime == "fast" and modes[0].infinite:
        regime = "near"
    letters = [[x for x in Space([mode]).letters if not x.startswith("N(")] for mode in modes]
    counters = [f"N({mode.name})" for mode in modes]
    energies = [round(random.uniform(*span), 3) for span in ((1, 1.1), (1.42, 1.5))][: len(modes)]
    tone = round(energies[0] + 0.05 if regime == "near" else random.uniform(3.55, 3.62), 3)
    terms = [(int(regime == "fast"), w, x, None) for w, x in zip(energies, counters, strict=True)]
    if regime == "interacting" or modes[0].kind == "atom":
        terms.append((int(regime == "fast"), 0.13, f"{counters[0]} {counters[-1]}", None))
    for order, harmonic in ((1, 1), (1, random.randint(0, 2)), (2, random.randint(0, 2))):
        word = [random.choice(own) for own in letters]
        if modes[0].kind != "fermion":
            word = word[: random.randint(1, 2)] if len(terms) > 3 else word
        phase = random.choice([0, 0, 0.4])
        wave = (random.choice([cos, sin]), round(tone * harmonic, 3), phase) if harmonic else None
        terms.append((order, round(random.uniform(0.3, 1), 2), " ".join(word), wave))
    flip = {"qubit": 0, "spin": 0, "atom": 1}.get(modes[0].kind, 0)
    word = " ".join(x[0] for x in letters) if modes[0].kind == "fermion" else letters[0][flip]
    terms.append((1, 0.4, word, (cos, tone, 0)))
    name = "atom[1,0]" if modes[0].kind == "atom" else modes[0].name
    options = {"resonances": [f"{name}={tone}"]} if regime == "near" else {}
    return Driven(modes, terms, 2 * pi / tone, options)
