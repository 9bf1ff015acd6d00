"""How the unperturbed states fall into blocks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from math import inf, prod
from operator import sub
from typing import ClassVar

from kato_form.errors import InputError
from kato_form.modes.space import Space, State, Term, TermIndex
from kato_form.operators import Scalar, Series
from kato_form.scalars.lattice import Vector
from kato_form.systems.rotation import Rates, rates_for
from kato_form.systems.walks import Energies, Moves, by_key

MOST_ORIGINS = 2**14


@dataclass
class Partition(ABC):
    """The blocks of H0, as the declared `resonances` or `blocks` join them.

    `degree_bound` gives the highest degree of a term that the run can make.
    """

    # What its user declares in order to join blocks.
    joined_by: ClassVar[str]
    # Whether a term has one gap on all states, as commutators need.
    has_constant_gaps: ClassVar[bool] = True

    hamiltonian: Series
    resonances: tuple[Vector, ...]
    blocks: tuple[int, ...] | None
    degree_bound: Callable[[], int]

    def __post_init__(self) -> None:
        self.unperturbed = self.hamiltonian[0]
        self.space = self.unperturbed.space
        self._terms = TermIndex(self.space, self.unperturbed.coefficients.items())

    @cached_property
    def mask(self) -> frozenset[Vector]:
        """The shifts, or the entries of a matrix, that P keeps though they join two blocks."""
        return frozenset()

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

    @cached_property
    def free(self) -> list[int]:
        """The places of the bosons whose quanta Bloch's recursion keeps as symbols."""
        return [k for k, mode in enumerate(self.space) if not mode.size]

    @cached_property
    def general_energies(self) -> Energies:
        return Energies(self.unperturbed, self.free)

    @cached_property
    def moves(self) -> Moves:
        return Moves.of(list(enumerate(self.hamiltonian))[1:], self.free)

    @cached_property
    def plain_moves(self) -> Moves:
        """On states with a number of quanta in every mode."""
        return Moves.of(list(enumerate(self.hamiltonian))[1:], ()) if self.free else self.moves

    @cached_property
    def height(self) -> Callable[[State], float]:
        """`energy` as a float."""
        return cache(lambda state: float(self.energy(state)))

    def least_gap(self, states: Sequence[State]) -> float:
        """From these states to those of other blocks to which one term leads."""
        gaps = (
            abs(self.height(target) - self.height(state))
            for state in states
            for target in self.plain_moves.steps(state)
            if self.label(target) != self.label(state)
        )
        return min(filter(None, gaps), default=inf)

    def origins(self) -> list[State]:
        """The states on which the result is wanted, with no quanta added to the `free` bosons."""
        self._check_count(self.space)
        return list(product(*(range(mode.size or 1) for mode in self.space)))

    def _check_count(self, space: Space) -> None:
        if (count := prod(mode.size or 1 for mode in space)) > MOST_ORIGINS:
            raise InputError(
                f"Bloch's recursion takes the states of qubits, spins, fermions and atoms one by "
                f"one, and {count} are more than its limit of {MOST_ORIGINS}. Choose fewer with "
                "--subspace; or, with no interaction in H0, use --method kato --algorithm auto"
            )

    def refuse_split_levels(self, other: Partition | None = None) -> None:
        """Refuse blocks that part two states of one energy, if the run's orders couple them.

        `other` has other values in H0, and its energies then count.
        """
        if self.has_constant_gaps:
            return
        energy = Energies(other.unperturbed, self.free).key if other else self.general_energies.key
        for level in by_key(self.origins(), lambda state: (self.label(state), energy(state))):
            if pair := self.moves.split_level(level, self.hamiltonian.order, self.label, energy):
                again = "Run again with these values" if other else ""
                raise InputError(self.split_level(*pair, again))

    def split_level(self, inside: State, outside: State, cure: str = "") -> str:
        first, second = (self.named(state, self.free) for state in (inside, outside))
        return (
            f"the states {first} and {second} have one unperturbed energy and are coupled, but "
            f"only the first is in the block, so the series does not exist. "
            f"{cure or self.cure(inside, outside)}"
        )

    def cure(self, inside: State, outside: State) -> str:
        """How to get these two states into one block."""
        shift = tuple(map(sub, *map(self.space.occupation, (outside, inside))))
        return f'Keep both with --resonance "{self.written(shift)}", or with --subspace'

    def named(self, state: State, free: Sequence[int] = ()) -> str:
        """As |a=2,s=1>, with N + s for the `free` bosons."""
        if self.space[0].blocks_by == "rows":
            return f"|{spelled(state)}>"
        drives, symbolic = self.space.drives, {*free} - self.space.drives.keys()
        quanta = [(f"N{n:+}" if n else "N") if k in symbolic else n for k, n in enumerate(state)]
        shown = (k for k, n in enumerate(quanta) if n or (len(state) <= 6 and k not in drives))
        return f"|{','.join(f'{self.space.names[k]}={quanta[k]}' for k in shown)}>"

    def rates(self, effective: Series) -> Rates:
        """The frame in which this effective Hamiltonian is static, or as nearly as can be."""
        present = {self.space.shift(term) for h in effective for term in h.coefficients}
        return rates_for(self.space, [*self.resonances, *present])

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
