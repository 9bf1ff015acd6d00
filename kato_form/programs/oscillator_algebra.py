"""The algebra of oscillators and other modes: its basis, its symmetries, how far terms stray."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from math import comb, gcd
from typing import cast

from flint import fmpq, fmpq_mat

from kato_form.modes.space import Factors
from kato_form.operators import AnyOperator, Series
from kato_form.programs import tables, weyl
from kato_form.programs.algebra import Algebra, Input, Terms
from kato_form.programs.atoms import Coefficient, Powers, power_of, raised
from kato_form.programs.kernel_modes import kernel_modes, translated
from kato_form.programs.potential import find_potential
from kato_form.programs.reach import Reach
from kato_form.scalars import lattice
from kato_form.scalars.ratio import Rational
from kato_form.systems.shift_partition import ShiftPartition
from kato_form.systems.system import System

_FEW_MODES = 8
_ROOT_TWO = power_of(2, Fraction(1, 2))


class OscillatorAlgebra(Algebra):
    template = "oscillators"

    def __init__(self, system: System, operands: Mapping[str, Series], pruning: bool) -> None:
        self._pruning = pruning
        self.size, self.modes = system.space.slots, kernel_modes(system.space)
        self.bosons = [slots[0] for mode, slots in self.modes if mode.rule == "moyal"]
        self.waves = [slots[0] for mode, slots in self.modes if mode.rule == "wave"]
        self.variables = [f"{x}{j + 1}" for j in range(self.size) for x in "Bb"]
        self._mode_of = {
            f"{x}{j}": k
            for k, kernel in enumerate(self.modes)
            for j in kernel.slots
            for x in ("ad", "a")
        }
        # A mask names the original modes, so under one they are neither mixed nor swapped.
        frequencies = {j - 1: system.frequencies[j - 1] for j in self.bosons if not system.keep}
        leading = [operator for operator in list(system.hamiltonian)[1:] if operator][:2]
        leading = [translated(x, system.space, back=False) for x in leading if len(frequencies) > 1]
        self.circular = weyl.choose_circular(leading, frequencies, system.mechanics)
        super().__init__(system, operands, system.frequencies, [_ROOT_TWO])
        self.mirror = weyl.find_mirror([x.terms for x in self.inputs], frequencies)
        self.degree = max([system.degree_bound, *map(self._transformed_degree, operands.values())])
        self.perturbation = [x for x in self.inputs[1 : len(system.hamiltonian)] if x.terms]
        # Its terms carry a mark for each charge, and with many that costs more than it saves.
        self.suits_z_table = len(self.perturbation) <= 2 and self.size <= _FEW_MODES
        self.partition = cast(ShiftPartition, system.partition)
        kept = self.partition.kept_shifts(system.degree_bound if system.resonances else self.degree)
        self.shifts = {x.order: {weyl.shift_of(y) for y, _ in x.terms} for x in self.perturbation}
        self.reach = Reach(lattice.integer_kernel(kept, self.size), self.shifts)
        self._key_weights = self.reach.key_weights(self.degree + 2)
        self.reach.check_fits_form(self.degree + 2, len(system.hamiltonian) + 2)
        self.pole_spacing = self.reach.pole_spacing
        self.period = 1 if system.uniqueness else self.reach.period

    def _needed_orders(self) -> Series:
        """The last order of H acts only through its part that P keeps. A lone mode is left whole,
        as the hypervirial recursion needs it so."""
        *earlier, last = hamiltonian = self.system.hamiltonian
        if not self._pruning or self.size == 1:
            return hamiltonian
        keeps = self.system.partition.keeps
        return hamiltonian.like(
            [*earlier, last.like(x for x in last.coefficients.items() if keeps(x[0]))]
        )

    def monomial(self, powers: weyl.Monomial) -> list[str]:
        return list(map(_spelled, powers))

    def terms(self, operator: AnyOperator) -> Terms:
        operator = translated(operator, self.system.space, back=False)
        return weyl.weyl_symbol(operator, self.circular, self.system.mechanics)

    def take_factors(self, powers: dict[str, int]) -> Factors:
        factors = []
        for k in sorted({self._mode_of[name] for name in powers.keys() & self._mode_of.keys()}):
            mode, slots = self.modes[k]
            sides = ([powers.pop(f"{x}{j}", 0) for j in slots] for x in ("ad", "a"))
            if any(element := tuple(map(mode.quanta_of, sides))):
                factors.append((k, element))
        return tuple(factors)

    def restored(self, operator: AnyOperator) -> AnyOperator:
        return translated(operator, self.system.space, back=True)

    def potential(self) -> object | None:
        return (
            find_potential(self, self.perturbation) if self.size == len(self.bosons) == 1 else None
        )

    def context(self) -> dict[str, object]:
        modes = range(1, self.size + 1)
        # Of a term and its conjugate, FORM keeps the one whose weighted shift is positive. With
        # unrelated weights that shift is seldom zero, when both would have to be kept.
        grading = [pow(3, mode, 1009) for mode in range(self.size)]
        mirror_grading = [0] * self.size
        if self.mirror:
            x, y = self.mirror
            grading[y], mirror_grading[x], mirror_grading[y] = grading[x], 1, -1
        return super().context() | {
            "modes": list(modes),
            "bosons": self.bosons,
            "kinds": [(x.mode.kind, list(x.slots)) for x in self.modes if x.mode.rule != "moyal"],
            "gaps": [(self.atoms.polynomial(gap), [j]) for j, gap in enumerate(self.gaps, 1)],
            "circular": [(x + 1, y + 1) for x, y in self.circular],
            "mirror": self.mirror and [mode + 1 for mode in self.mirror],
            "monomials": ",".join(self.variables),
            "left_monomials": ",".join(f"C{j},c{j}" for j in modes),
            "marks": ",".join(f"e{i + 1}" for i in range(len(self.reach.charges))),
            "conjugation": _swaps((f"B{j}", f"b{j}") for j in modes) + f",{self.atoms.conjugation}",
            "reflection": _swaps([f"{x}{j + 1}" for j in self.mirror] for x in "Bb")
            if self.mirror
            else "",
            "grading": grading,
            "mirror_grading": mirror_grading,
            "charges": self.reach.charges,
            "total_rate": self.reach.total_rate,
            "charge_energies": list(map(self.atoms.polynomial, self._charge_energies())),
            "congruences": self.partition.congruences,
            "root_two": self.atoms.polynomial({_ROOT_TWO: 1}),
        }

    def tables(self, general_products: bool) -> dict[str, object]:
        tabled = [(mode, slots[0]) for mode, slots in self.modes if mode.rule == "table"]
        finite = {mode: tables.finite_table(mode, self.degree + 2) for mode in dict(tabled)}
        context = super().tables(general_products) | {
            "sort_between_modes": self.size - len(self.waves) == 2,
            "rules": [
                (mode.rule, list(slots)) for mode, slots in self.modes if mode.rule != "wave"
            ],
            "waves": self.waves,
            "finite_tables": [
                (table, [j for m, j in tabled if m == mode]) for mode, table in finite.items()
            ],
            "product_table": None,
            "sites": [(mode, list(slots)) for mode, slots in self.modes]
            if self._is_sparse()
            else [],
            "charge_slots": [
                (x.weights, [j for j, n in enumerate(x.weights, 1) if n])
                for x in self.reach.charges
            ],
            "key_weights": [(weight, [j]) for j, weight in enumerate(self._key_weights, 1)],
            "kept_keys": sorted(
                {0, *(lattice.dot(self._key_weights, x) for x in self.partition.mask)}
            ),
        }
        if self.system.mechanics.bracket_depth == 1 or not self.bosons:
            return context
        step = gcd(2, *(m + n for m, n in self._monomials(self.inputs)))
        lefts = {(0, 0)} | self._monomials(self.perturbation)
        if general_products:
            lefts = set(tables.monomials(self.degree, step))
        if product := tables.product_table(lefts, self.degree + 2, step, self.size):
            return context | {"product_table": product}
        passes = tables.pass_tables(max(map(max, lefts)), self.degree + 2)
        return context | {"sort_between_modes": self.size <= 2, "pass_tables": passes}

    def _is_sparse(self) -> bool:
        """Whether two terms of the perturbation share less than half a mode, on average."""
        monomials = {key[0] for x in self.perturbation for key in x.terms if key[0]}
        mode_of = {j - 1: k for k, (_, slots) in enumerate(self.modes) for j in slots}
        holders = Counter(k for x in monomials for k in {mode_of[j] for j, _, _ in x})
        return 2 * sum(count**2 for count in holders.values()) < len(monomials) ** 2

    def _monomials(self, operators: Iterable[Input]) -> set[tuple[int, int]]:
        """The powers (m, n) with which any boson occurs."""
        factors = {y for operator in operators for x, _ in operator.terms for y in x}
        return {(m, n) for j, m, n in factors if j + 1 in self.bosons}

    def terms_at(self, order: int) -> int:
        variables = 2 * self.size - (not self.system.mechanics.product_depth)
        return comb(self.system.degree_growth[order] + 2 + variables, variables)

    def can_prune(self, order: int, remaining: int) -> bool:
        farthest = self.reach.farthest(self.system.degree_growth[order] + 2)
        return order > remaining and farthest > self.reach.total_rate * remaining

    def _transformed_degree(self, series: Series) -> int:
        growth = self.system.degree_growth
        return max((x.degree + growth[-1 - k] for k, x in enumerate(series) if x), default=0)

    def _charge_energies(self) -> list[Coefficient]:
        """The w with ω·s = Σ w (c·s), which holds unless near resonances are kept."""
        rows = fmpq_mat([list(charge.weights) for charge in self.reach.charges])
        energies: list[Coefficient] = []
        for shares in ((rows * rows.transpose()).inv() * rows).tolist():
            energy: dict[Powers, Rational] = defaultdict(fmpq)
            for share, gap in zip(shares, self.gaps, strict=True):
                for powers, number in gap.items():
                    energy[powers] += share * number
            energies.append({powers: number for powers, number in energy.items() if number})
        return energies


@cache
def _spelled(factor: tuple[int, int, int]) -> str:
    slot, *powers = factor
    return "*".join(raised(f"{x}{slot + 1}", n) for x, n in zip("Bb", powers, strict=True) if n)


def _swaps(pairs: Iterable[Sequence[str]]) -> str:
    """The arguments of FORM's replace_ that exchange the two symbols of each pair."""
    return ",".join(f"{x},{y},{y},{x}" for x, y in pairs)
