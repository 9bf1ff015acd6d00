"""The blocks of a matrix: rows of equal energy, or rows that were given one label."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from math import inf

from kato_form.errors import InputError
from kato_form.modes.space import State, Term
from kato_form.operators import Scalar, Series
from kato_form.scalars.lattice import Vector
from kato_form.scalars.numerics import is_opaque, sample
from kato_form.systems.partition import Partition


class RowPartition(Partition):
    joined_by = "blocks"

    @cached_property
    def labels(self) -> tuple[int, ...]:
        first: dict[Scalar, int] = {}
        return self.blocks or tuple(first.setdefault(e, k) for k, e in enumerate(self.energies))

    def label(self, state: State) -> Vector:
        return (self.labels[state[0]],)

    def members(self, label: Vector) -> list[State]:
        return [(row,) for row, own in enumerate(self.labels) if (own,) == label]

    def keeps(self, term: Term) -> bool:
        ((_, (row, column)),) = term.factors
        return self.labels[row] == self.labels[column]

    @property
    def is_detuned(self) -> bool:
        return len(set(zip(self.labels, self.energies, strict=True))) > len(set(self.labels))

    def checked(self, unit: str) -> list[str]:
        if self.blocks is not None and len(self.blocks) != len(self.energies):
            raise InputError(
                f"blocks needs one label for each of the {len(self.energies)} states, but has "
                f"{len(self.blocks)}"
            )
        if pair := self._split_level(self.energies):
            raise InputError(
                f"states {pair[0]} and {pair[1]} have the same energy, {self.energies[pair[0]]}, "
                "but lie in different blocks: give them the same label"
            )
        rows = {energy: row for row, energy in reversed(list(enumerate(self.energies)))}
        balls = {row: sample(e) for e, row in rows.items()} if any(map(is_opaque, rows)) else {}
        for j, k in combinations(sorted(balls), 2):
            if balls[j].overlaps(balls[k]):
                raise InputError(
                    f"states {j} and {k} have the same energy, written in two ways: "
                    f"{self.energies[j]} and {self.energies[k]}. Write them alike"
                )
        return []

    def check_values(self, other: Partition, degree: int) -> None:
        if pair := self._split_level(other.energies):
            raise InputError(
                f"states {pair[0]} and {pair[1]} get the same energy, a resonance which the "
                "result did not keep. Run again with these values"
            )

    def _split_level(self, energies: Sequence[Scalar]) -> tuple[int, int] | None:
        """Two rows of one energy in different blocks."""
        first: dict[Scalar, int] = {}
        pairs = ((first.setdefault(energy, row), row) for row, energy in enumerate(energies))
        return next(((j, k) for j, k in pairs if self.labels[j] != self.labels[k]), None)

    def joining(self, pairs: Sequence[Vector]) -> RowPartition:
        labels = list(self.labels)
        for j, k in pairs:
            kept, merged = sorted((labels[j], labels[k]))
            labels = labels if kept == merged else [kept if x == merged else x for x in labels]
        return RowPartition(self.hamiltonian, (), tuple(labels), self.degree_bound)

    def seen_in(self, series: Series, *, is_declared: bool) -> Partition:
        across = [t.factors[0][1] for h in series for t in h.coefficients if not self.keeps(t)]
        if across and is_declared:
            raise InputError(f"the result is not block-diagonal: see entry {across[0]}")
        # A bare file does not say which blocks were declared, but its couplings do.
        return self.joining(across)

    @cached_property
    def _floats(self) -> list[float]:
        return [float(energy) for energy in self.energies]

    def spacing(self, states: Sequence[State]) -> float:
        (own,) = self.label(states[0])
        others = [e for e, label in zip(self._floats, self.labels, strict=True) if label != own]
        return min((abs(e - self._floats[k]) for e in others for (k,) in states), default=inf)

    def describe(self) -> tuple[str, str]:
        size = self.unperturbed.size
        return f"{size} x {size} matrix", f"the rows of this matrix are 0 to {size - 1}"
