"""The algebra of modes under a mask."""

from __future__ import annotations

from collections.abc import Mapping

from kato_form.operators import Series
from kato_form.programs.atoms import Coefficient
from kato_form.programs.oscillator_algebra import OscillatorAlgebra
from kato_form.programs.reach import Reach
from kato_form.scalars.lattice import integer_kernel
from kato_form.systems.system import System


class MaskedAlgebra(OscillatorAlgebra):
    """Pruning may rely only on the charges that the listed shifts leave unchanged too."""

    def __init__(self, system: System, operands: Mapping[str, Series], pruning: bool) -> None:
        super().__init__(system, operands, pruning)
        self._unmasked = self.reach.charges
        kept = integer_kernel([charge.weights for charge in self._unmasked], self.size)
        self._conserved = integer_kernel([*kept, *system.keep], self.size)
        self.reach = Reach(self._conserved or [(0,) * self.size], self.shifts)
        self.reach.check_fits_form(self.degree + 2, len(system.hamiltonian) + 2)

    def context(self) -> dict[str, object]:
        charges = self.reach.charges if self._conserved else []
        return super().context() | {"charges": charges, "unmasked_charges": self._unmasked}

    def can_prune(self, order: int, remaining: int) -> bool:
        return not remaining or super().can_prune(order, remaining)

    def _charge_energies(self) -> list[Coefficient]:
        """Only Z-tables use them."""
        return []
