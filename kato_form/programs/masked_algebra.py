"""The algebra of modes under a mask."""

from __future__ import annotations

from collections.abc import Mapping

from kato_form.operators import Series
from kato_form.programs import weyl
from kato_form.programs.atoms import Coefficient
from kato_form.programs.oscillator_algebra import OscillatorAlgebra
from kato_form.programs.reach import Reach
from kato_form.scalars.lattice import integer_kernel
from kato_form.systems.system import System


class MaskedAlgebra(OscillatorAlgebra):
    """Pruning may rely only on the charges that the listed shifts leave unchanged too."""

    def __init__(self, system: System, operands: Mapping[str, Series]) -> None:
        super().__init__(system, operands)
        self._unmasked = self.reach.charges
        kept = integer_kernel([charge.weights for charge in self._unmasked], self.size)
        self.reach = Reach(
            integer_kernel([*kept, *system.keep], self.size) or [(0,) * self.size],
            {x.order: {weyl.shift_of(key[0]) for key in x.terms} for x in self.perturbation},
        )
        self.reach.check_fits_form(self.degree + 2, len(system.hamiltonian) + 2)

    def context(self) -> dict[str, object]:
        return super().context() | {"unmasked_charges": self._unmasked}

    def _charge_energies(self) -> list[Coefficient]:
        """Only Z-tables use them."""
        return []
