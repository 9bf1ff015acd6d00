"""What a result records of its molecule, and the names that spectroscopists give to states."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import factorial, prod, sqrt
from string import ascii_lowercase
from typing import Any

import numpy as np

from kato_form.errors import InputError
from kato_form.modes.space import State
from kato_form.results.result import Result


@dataclass(frozen=True)
class Molecule:
    """Any other system is one with no bends, no dipole and no Watson's term.

    In a *circular* state, the two places of each bend count the quanta with l = +1 and l = −1.
    """

    labels: list[str]
    bends: list[tuple[int, int]]
    watson: float | None
    # The derivatives of mu_x, mu_y and mu_z, in e·a0.
    dipole: dict[str, dict[tuple[int, ...], float]]
    warnings: list[str]
    # A matrix's states are rows, which count no quanta.
    is_matrix: bool = False

    @staticmethod
    def of(result: Result) -> Molecule:
        system, space = result.system, result.hamiltonian[0].space
        labels = [mode.name or str(k + 1) for k, mode in enumerate(space)]
        if space[0].blocks_by == "rows":
            return Molecule(["row"], [], None, {}, [], is_matrix=True)
        if system is None or system.subspace or "molecule" not in system.source:
            return Molecule(labels, [], None, {}, [])
        record: Any = system.source["molecule"]
        places = dict(enumerate(range(len(space))))

        def derivative(row: Any) -> tuple[tuple[int, ...], float]:
            if not 2 <= len(row) <= 4:
                raise ValueError
            return tuple(places[k] for k in row[:-1]), float(row[-1])

        try:
            return Molecule(
                [str(x) for x, _ in zip(record["labels"] or labels, space, strict=True)],
                [(places[a], places[b]) for a, b in record["bends"]],
                None if record["watson"] is None else float(record["watson"]),
                {name: dict(map(derivative, rows)) for name, rows in record["dipole"].items()},
                list(map(str, record["warnings"])),
            )
        except (AttributeError, KeyError, TypeError, ValueError):
            raise InputError('the "molecule" in this result\'s "source" is damaged') from None

    @cached_property
    def _bend_of(self) -> dict[int, tuple[int, int]]:
        return {k: bend for bend in self.bends for k in bend}

    def _stem(self, mode: int) -> str:
        """Its label, without the letter that tells degenerate modes apart."""
        label = self.labels[min(self._bend_of.get(mode, (mode,)))]
        return label.rstrip(ascii_lowercase) if label[:1].isdigit() else label

    def label(self, circular: State) -> str:
        """Such as 2(1)+6(1), or 3(2,-2) for a bend with its l."""
        parts = []
        for k in (k for k, n in enumerate(circular) if n or self.is_matrix):
            if bend := self._bend_of.get(k):
                plus, minus = (circular[j] for j in bend)
                momentum = f"{plus - minus:+d}" if plus != minus else "0"
                parts.append(f"{self._stem(k)}({plus + minus},{momentum})")
            else:
                parts.append(f"{self.labels[k]}({circular[k]})")
        return "+".join(dict.fromkeys(parts)) or "0"

    def kind(self, state: State) -> str:
        if len({self._stem(k) for k, n in enumerate(state) if n}) > 1:
            return "combination"
        return "overtone" if sum(state) > 1 and not self.is_matrix else "fundamental"

    def angular_momentum(self, circular: State) -> int:
        return sum(circular[a] - circular[b] for a, b in self.bends)

    def cartesian(self, circular: State) -> Iterator[tuple[State, complex]]:
        """Its components, among them zeros: every state with as many quanta in each bend."""
        amplitudes = [_circular(circular[a], circular[b]) for a, b in self.bends]
        for chosen in product(*map(enumerate, amplitudes)):
            state = list(circular)
            for (a, b), (second, _) in zip(self.bends, chosen, strict=True):
                state[a], state[b] = circular[a] + circular[b] - second, second
            yield tuple(state), prod(amplitude for _, amplitude in chosen)


def _circular(plus: int, minus: int) -> list[complex]:
    """(a† + ib†)^plus (a† − ib†)^minus |0⟩, normalized, by the quanta in b."""
    powers, total = np.ones(1, complex), plus + minus
    for unit in [1j] * plus + [-1j] * minus:
        powers = np.convolve(powers, [1, unit])
    norm = 2**total * factorial(plus) * factorial(minus)
    return [x * sqrt(factorial(total - n) * factorial(n) / norm) for n, x in enumerate(powers)]
