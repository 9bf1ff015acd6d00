"""What a force field holds, whichever program wrote it."""

import warnings
from dataclasses import dataclass, field

from kato_form.errors import InputError, KatoFormWarning
from kato_form.input.conversion import signed_decimal
from kato_form.input.limits import MAX_MODES
from kato_form.operators import Scalar

Indices = tuple[int, ...]


@dataclass
class Axis:
    """A rotational constant, and the ζ_ij about its axis for i > j."""

    constant: Scalar
    zeta: dict[Indices, Scalar]


@dataclass
class ForceField:
    """In cm⁻¹, with modes counted from 0. Each constant appears once, its indices sorted."""

    frequencies: list[Scalar]
    cubic: dict[Indices, Scalar]
    quartic: dict[Indices, Scalar]
    # None when the file lacks the data.
    axes: list[Axis] | None = None
    notes: list[str] = field(default_factory=list)

    def warn(self, message: str) -> None:
        """Warn now, and keep the warning with the result."""
        warnings.warn(message, KatoFormWarning, stacklevel=2)
        self.notes.append(message)


def fortran_number(word: str, where: str) -> Scalar:
    return signed_decimal(word.lower().replace("d", "e"), f"{where}: the value")


def check_frequency(frequency: Scalar, mode: object, count: int, where: str) -> None:
    if count >= MAX_MODES:
        raise InputError(f"{where}: too many modes: the limit is {MAX_MODES}")
    if frequency.rational <= 0:
        raise InputError(
            f"{where}: mode {mode} has a zero or imaginary frequency ({float(frequency):.10g}). "
            "The force field must be taken at a minimum of the energy"
        )
