"""The one validated description of a problem that every kind of input becomes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from operator import mul

from kato_form.operators import AnyOperator, Entry, MatrixOperator, Monomial, Scalar, Series
from kato_form.scalars import lattice


@dataclass(frozen=True)
class System:
    """H = H0 + αH1 + α²H2 + …, expanded to the order of the run.

    For oscillators, H0 is a constant plus ħ**hbar_power Σ ω a†a. For matrices it is diagonal.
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

    @property
    def series(self) -> list[Series]:
        """The Hamiltonian and every other operator."""
        others = [*self.observables.values(), *self.integrals.values(), self.uniqueness]
        return [self.hamiltonian, *filter(None, others)]

    @cached_property
    def complex_in_terms(self) -> frozenset[str]:
        return frozenset().union(*(series.complex_parameters for series in self.series))

    @property
    def is_matrix(self) -> bool:
        return isinstance(self.hamiltonian[0], MatrixOperator)

    @property
    def size(self) -> int:
        """The number of modes, or of rows."""
        return self.hamiltonian[0].size

    @cached_property
    def hbar_power(self) -> Fraction:
        """The power of ħ beside the frequencies: 1, or 0 in units of ħ = 1."""
        if self.is_matrix:
            return Fraction(0)
        return next(Fraction(term.hbar) for term in self.hamiltonian[0].terms if term.degree)

    @cached_property
    def frequencies(self) -> tuple[Scalar, ...]:
        units = [tuple(int(j == k) for j in range(self.size)) for k in range(self.size)]
        return tuple(self.hamiltonian[0].terms[Monomial(self.hbar_power, u, u)] for u in units)

    @cached_property
    def energies(self) -> tuple[Scalar, ...]:
        terms = self.hamiltonian[0].terms
        return tuple(terms.get(Entry(k, k), Scalar(0)) for k in range(self.size))

    @cached_property
    def block_labels(self) -> tuple[int, ...]:
        """For a matrix: equal for rows of one block."""
        return self.blocks or tuple(map(self.energies.index, self.energies))

    @cached_property
    def charges(self) -> tuple[tuple[int, ...], ...]:
        """For oscillators: the integer rows c with c·s = 0 for every shift s that P keeps.

        Two Fock states share a block only when they have the same value of each c·n.
        """
        if not self.resonances:
            return lattice.integer_kernel(lattice.exact_resonances(self.frequencies), self.size)
        return lattice.integer_kernel(self.kept_shifts(self.degree_bound), self.size)

    @cached_property
    def congruences(self) -> list[tuple[tuple[int, ...], int]]:
        """Pairs (c, m) for which m divides c·s for every shift s that P keeps."""
        if not self.resonances:
            return []
        return lattice.congruences(self.kept_shifts(self.degree_bound), self.size)

    def label(self, state: tuple[int, ...]) -> tuple[int, ...]:
        """Equal for Fock states of one block, and all zero for a shift that P keeps."""
        return (
            *(sum(map(mul, row, state)) for row in self.charges),
            *(sum(map(mul, row, state)) % modulus for row, modulus in self.congruences),
        )

    def kept_shifts(self, length: int) -> tuple[tuple[int, ...], ...]:
        """Shifts that span what P keeps, among terms of degree up to `length`.

        Rational frequencies always have exact resonances, mostly of enormous length. Those are left
        out: together with one declared resonance they would span every shift.
        """
        return (*self.resonances, *lattice.short_resonances(self.frequencies, length))

    @cached_property
    def degree_growth(self) -> tuple[int, ...]:
        """For oscillators: the most that n orders of commutators can add to a degree, by n."""
        degrees = [max((t.degree for t in h.terms), default=0) for h in self.hamiltonian]
        for n, operator in enumerate(self.uniqueness or ()):
            if n + 1 < len(degrees):
                degrees[n + 1] = max([degrees[n + 1], *(t.degree for t in operator.terms)])
        growth = [0]
        for n in range(1, len(degrees)):
            growth.append(max(growth[n - k] + max(degrees[k] - 2, 0) for k in range(1, n + 1)))
        return tuple(growth)

    @property
    def degree_bound(self) -> int:
        return self.degree_growth[-1] + 2

    @cached_property
    def is_detuned(self) -> bool:
        """Whether a block holds different unperturbed energies, so that [H0, PF] ≠ 0."""
        if self.is_matrix:
            pairs = set(zip(self.block_labels, self.energies, strict=True))
            return len(pairs) > len(set(self.block_labels))
        return any(
            Scalar.sum(w * n for w, n in zip(self.frequencies, shift, strict=True))
            for shift in self.resonances
        )
