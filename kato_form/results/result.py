"""The result of a run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from kato_form.operators import Series
from kato_form.systems.system import System


@dataclass(frozen=True)
class Result:
    """The effective Hamiltonian through α**order, and whatever else was asked for.

    `generator[n]` is the Hermitian G_n, for n below `order`. `observables` are transformed like
    the Hamiltonian, and `integrals` the opposite way.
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
