"""The result of a run."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field

from kato_form.modes.mechanics import QUANTUM, Mechanics
from kato_form.operators import AnyOperator, ScalarLike, Series
from kato_form.systems.system import System


@dataclass(frozen=True, repr=False)
class Result:
    """The effective Hamiltonian through α**order, and whatever else was asked for.

    `generator[n]` is the Hermitian G_n, for n below `order`. `observables` are transformed like
    the Hamiltonian, and `integrals` the opposite way.

    Under a drive, all of them are given in the frame R = exp(−i F t/ħ), whose F is `frame`.
    """

    method: str
    order: int
    hamiltonian: Series
    algorithm: str = ""
    generator: Series | None = None
    observables: Mapping[str, Series] = field(default_factory=dict)
    integrals: Mapping[str, Series] = field(default_factory=dict)
    # None for a file that holds only the terms.
    system: System | None = None
    warnings: tuple[str, ...] = ()
    # Versions, workers and timings, as JSON values.
    provenance: Mapping[str, object] = field(default_factory=dict, compare=False)
    # None without a drive, and zero if nothing turns.
    frame: AnyOperator | None = None
    # The significant digits of a result in floating point, or None for an exact one.
    digits: int | None = None

    @property
    def mechanics(self) -> Mechanics:
        return self.system.mechanics if self.system else QUANTUM

    def export(self, format: str = "text", *, order: int | None = None, full: bool = False) -> str:
        """As `kato-form show` prints it: text, json, latex, sympy, mathematica or form."""
        from kato_form.printing.exports import export

        return export(self, format, order=order, full=full)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write every term, in the format that the file's ending stands for. `load` reads .json."""
        from kato_form.printing.exports import save

        save(self, path)

    def subs(self, values: Mapping[str, ScalarLike | str]) -> Result:
        """Fix parameters. Values that the calculation did not allow for raise InputError."""
        from kato_form.results.editing import substituted

        return substituted(self, values)

    def _repr_latex_(self) -> str:
        from kato_form.printing.document import result_latex

        return f"${result_latex(self)}$"

    def __repr__(self) -> str:
        return self.export().rstrip()
