"""How the unperturbed states fall into blocks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from kato_form.modes.space import State, Term, TermIndex
from kato_form.operators import AnyOperator, Scalar, Series
from kato_form.scalars.lattice import Vector


@dataclass
class Partition(ABC):
    """The blocks of H0, as the declared `resonances` or `blocks` join them.

    `degree_bound` gives the highest degree of a term that the run can make.
    """

    # What its user declares in order to join blocks.
    joined_by: ClassVar[str]

    unperturbed: AnyOperator
    resonances: tuple[Vector, ...]
    blocks: tuple[int, ...] | None
    degree_bound: Callable[[], int]

    def __post_init__(self) -> None:
        self.space = self.unperturbed.space
        self._terms = TermIndex(self.space, self.unperturbed.coefficients.items())

    def energy(self, state: State) -> Scalar:
        """Without the constant term of H0, and without its power of ħ."""
        _, *found = self._terms.on(state)
        return Scalar.sum(value * weight for _, weight, values in found for value in values)

    @cached_property
    def frequencies(self) -> tuple[Scalar, ...]:
        """The energy of a quantum in each slot."""
        slots, ground = range(self.space.slots), self.energy((0,) * len(self.space))
        states = (self.space.state_of([int(j == k) for j in slots]) for k in slots)
        return tuple(self.energy(state) - ground for state in states if state)

    @cached_property
    def energies(self) -> tuple[Scalar, ...]:
        """Of the states that need no excitation: all the rows of a matrix."""
        return tuple(map(self.energy, self.space.states_up_to(0)))

    @abstractmethod
    def label(self, state: State) -> Vector:
        """Equal for the states of one block."""

    @abstractmethod
    def members(self, label: Vector) -> list[State]:
        """The states of a block; none if there is no such block."""

    @abstractmethod
    def keeps(self, term: Term) -> bool:
        """Whether the term stays inside the blocks."""

    @property
    @abstractmethod
    def is_detuned(self) -> bool:
        """Whether a block holds different unperturbed energies, so that [H0, PF] ≠ 0."""

    @abstractmethod
    def checked(self, unit: str) -> list[str]:
        """Notes on what was declared. Refuses blocks that cannot be used."""

    def written(self, shift: Vector) -> str:
        """A resonance, as its user would declare it."""
        return spelled(shift)

    @abstractmethod
    def check_values(self, other: Partition, degree: int) -> None:
        """Refuse the H0 of `other`, which is this one with values set, if terms of this degree
        could meet a degeneracy there that these blocks do not keep."""

    @abstractmethod
    def seen_in(self, series: Series, *, is_declared: bool) -> Partition:
        """The blocks by which the levels of this effective Hamiltonian are named."""

    @abstractmethod
    def spacing(self, states: Sequence[State]) -> float:
        """The unperturbed distance from these states to those that they are expanded over."""

    @abstractmethod
    def describe(self) -> tuple[str, str]:
        """The space in a few words, and how its states are written."""


def spelled(numbers: Sequence[int]) -> str:
    return ",".join(map(str, numbers))
