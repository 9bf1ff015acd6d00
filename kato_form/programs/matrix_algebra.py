"""The algebra of finite matrices, in the eigenbasis of H0."""

from __future__ import annotations

from collections.abc import Mapping

from kato_form.modes.space import Factors
from kato_form.operators import AnyOperator, Series
from kato_form.programs.algebra import Algebra, Terms
from kato_form.programs.atoms import expand
from kato_form.systems.partition import MOST_ORIGINS
from kato_form.systems.system import System


class MatrixAlgebra(Algebra):
    template = "matrices"
    variables = ("row", "column")
    has_products = True

    def __init__(self, system: System, operands: Mapping[str, Series], pruning: bool) -> None:
        super().__init__(system, operands, [e - system.energies[0] for e in system.energies])
        has_symbols = len(system.hamiltonian[0].parameters) > 1
        is_rational = not any(powers for gap in self.gaps for powers in gap)
        has_blocks = (
            len(set(map(system.partition.label, system.space.states_up_to(0)))) < system.size
        )
        if system.size <= MOST_ORIGINS:
            self.suits_bloch = (has_symbols or (is_rational and not has_blocks), has_symbols)

    def terms(self, operator: AnyOperator) -> Terms:
        return {
            (term.factors[0][1], powers): number
            for term, value in operator.coefficients.items()
            for powers, number in expand(value).items()
        }

    def take_factors(self, powers: dict[str, int]) -> Factors:
        return ((0, (powers.pop("row", 0), powers.pop("column", 0))),)

    def context(self) -> dict[str, object]:
        labels = [self.system.partition.label((row,)) for row in range(self.system.size)]
        firsts: dict[object, int] = {}
        return super().context() | {
            "gaps": [self.atoms.polynomial(gap) for gap in self.gaps],
            "conjugation": f"row,column,column,row,{self.atoms.conjugation}",
            "blocks": [firsts.setdefault(label, row) for row, label in enumerate(labels)],
        }
