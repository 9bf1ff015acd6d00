"""The one validated description of a problem that every kind of input becomes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property

from kato_form.modes.mechanics import Mechanics, mechanics_for
from kato_form.modes.space import Space
from kato_form.operators import AnyOperator, Scalar, Series
from kato_form.systems.energy_partition import EnergyPartition
from kato_form.systems.masks import MaskedRows, MaskedShifts
from kato_form.systems.partition import Partition
from kato_form.systems.row_partition import RowPartition
from kato_form.systems.shift_partition import ShiftPartition
from kato_form.systems.subspace import Subspace
from kato_form.systems.subspace_partition import SubspacePartition

_PARTITIONS: dict[str, type[Partition]] = {"shifts": ShiftPartition, "rows": RowPartition}
_MASKS: dict[str, type[MaskedShifts | MaskedRows]] = {"shifts": MaskedShifts, "rows": MaskedRows}


@dataclass(frozen=True)
class System:
    """H = H0 + αH1 + α²H2 + …, expanded to the order of the run.

    It acts on `space`, a tuple of modes. H0 is diagonal in their quanta. Under a drive, the space
    is Floquet's, and H0 also holds −iħ ∂/∂t.
    """

    name: str
    hamiltonian: Series
    # Shifts m − n that are kept in the effective Hamiltonian though they are not exactly resonant.
    resonances: tuple[tuple[int, ...], ...] = ()
    # A label for each row of a matrix. Without them, equal energies make a block.
    blocks: tuple[int, ...] | None = None
    # The ladder operators commute, and only Poisson brackets are taken.
    classical: bool = False
    # Operators to transform with the Hamiltonian, and the other way.
    observables: Mapping[str, Series] = field(default_factory=dict)
    integrals: Mapping[str, Series] = field(default_factory=dict)
    # The Hermitian F in G = i S_H H1 + P_H F.
    uniqueness: Series | None = None
    # The parameters of what was taken to be positive, because it stands under a root or in H0.
    positive: tuple[str, ...] = ()
    # The unit of energy, where the input fixes one: "cm-1" for a force field.
    unit: str = ""
    # What the reader of the output must know about how the input was understood.
    notes: tuple[str, ...] = ()
    # The orders of H past the run's, for matrices and force fields. Text is read again instead.
    later_orders: tuple[AnyOperator, ...] | None = field(default=None, compare=False)
    # JSON values: the input as given, and the scalings and parameter values for reading operators.
    source: Mapping[str, object] = field(default_factory=dict, compare=False)
    # What was taken to be positive, such as cos(f), if that is not just the parameters themselves.
    positive_quantities: tuple[Scalar, ...] = ()
    # The names that were read as complex, with or without a value.
    complex_parameters: tuple[str, ...] = ()
    # The states whose effective Hamiltonian is wanted, if not all.
    subspace: Subspace | None = None
    # The mask: shifts, or pairs of rows, that are kept with their opposites but not their sums.
    keep: tuple[tuple[int, ...], ...] = ()

    def __post_init__(self) -> None:
        if self.subspace and self.subspace.whole != self.space:
            # A drive's frequency has been given a value.
            object.__setattr__(self, "subspace", replace(self.subspace, whole=self.space))

    @property
    def series(self) -> list[Series]:
        """The Hamiltonian and every other operator."""
        others = [*self.observables.values(), *self.integrals.values(), self.uniqueness]
        return [self.hamiltonian, *filter(None, others)]

    @cached_property
    def complex_in_terms(self) -> frozenset[str]:
        return frozenset().union(*(series.complex_parameters for series in self.series))

    @property
    def space(self) -> Space:
        return self.hamiltonian[0].space

    @property
    def effective_space(self) -> Space:
        """That on which the results act, until they are put in a rotating frame."""
        return self.subspace.space if self.subspace else self.space

    @property
    def size(self) -> int:
        """The number of modes, or of rows."""
        return self.hamiltonian[0].size

    @property
    def mechanics(self) -> Mechanics:
        return mechanics_for(self.classical)

    @cached_property
    def hbar_power(self) -> Fraction:
        """The power of ħ beside the frequencies: 1, or 0 in units of ħ = 1."""
        terms = self.hamiltonian[0].coefficients
        return Fraction(next((term.half_hbar for term in terms if term.factors), 0), 2)

    @cached_property
    def partition(self) -> Partition:
        kind = _PARTITIONS[self.space[0].blocks_by]
        if not all(map(self.space.is_linear, self.hamiltonian[0].coefficients)):
            kind = EnergyPartition
        declared = self.hamiltonian, self.resonances, self.blocks, lambda: self.degree_bound
        if self.keep:
            return _MASKS[self.space[0].blocks_by](*declared, self.keep)
        whole = kind(*declared)
        return SubspacePartition(*declared, self.subspace, whole) if self.subspace else whole

    @property
    def frequencies(self) -> tuple[Scalar, ...]:
        return self.partition.frequencies

    @property
    def energies(self) -> tuple[Scalar, ...]:
        return self.partition.energies

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def degree_growth(self) -> tuple[int, ...]:
        """The most that n orders of commutators can add to a degree, by n."""
        degrees = [h.degree for h in self.hamiltonian]
        for n, operator in enumerate(self.uniqueness or ()):
            if n + 1 < len(degrees):
                degrees[n + 1] = max(degrees[n + 1], operator.degree)
        growth = [0]
        for n in range(1, len(degrees)):
            growth.append(max(growth[n - k] + max(degrees[k] - 2, 0) for k in range(1, n + 1)))
        return tuple(growth)

    @property
    def degree_bound(self) -> int:
        return self.degree_growth[-1] + 2
