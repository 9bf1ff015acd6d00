"""What a force field holds, whichever program wrote it."""

import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import factorial, prod
from pathlib import Path

from flint import fmpq

from kato_form.errors import InputError, KatoFormWarning
from kato_form.input.conversion import signed_decimal
from kato_form.input.limits import MAX_MODES
from kato_form.operators import Scalar

Indices = tuple[int, ...]
# Derivatives by dimensionless normal coordinates. Each appears once, with its indices sorted.
Derivatives = dict[Indices, Scalar]
# CODATA 2018, in cm⁻¹.
HARTREE = 219474.6313632
# Constants below this, in cm⁻¹, are the noise of terms that symmetry forbids.
_NOISE = 1e-3


@dataclass
class Axis:
    """A rotational constant, and the ζ_ij about its axis for i > j."""

    constant: Scalar
    zeta: dict[Indices, Scalar]


@dataclass
class ForceField:
    """In cm⁻¹, with modes counted from 0. `constants` are all but the frequencies."""

    frequencies: list[Scalar]
    constants: Derivatives
    # None when the file lacks the data.
    axes: list[Axis] | None = None
    # By axis, x, y or z, in units of e·a0.
    dipole: dict[str, Derivatives] = field(default_factory=dict)
    # The modes' names in the source, such as 3a, if they are not just 1, 2, ...
    labels: list[str] = field(default_factory=list)
    is_linear: bool = False
    # Whether the quartic constants with four different indices were never computed.
    is_semidiagonal: bool = True
    # A linear molecule's pairs of modes, which all turn the same way from first to second.
    bends: list[tuple[int, int]] = field(default_factory=list)
    # The coefficient of a bend's own l², apart from the Coriolis term.
    l_squared: dict[tuple[int, int], Scalar] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    def warn(self, message: str) -> None:
        """Warn now, and keep the warning with the result."""
        warnings.warn(message, KatoFormWarning, stacklevel=2)
        self.notes.append(message)
        self.cautions.append(message)

    def named(self, modes: Indices) -> str:
        return ", ".join(self.labels[k] if self.labels else str(k + 1) for k in modes)


def repeats(indices: Indices) -> int:
    """The factorials that divide a derivative in its term of the Taylor series."""
    return prod(map(factorial, Counter(indices).values()))


def rounded(value: float, decimals: int = 5) -> Scalar:
    """A computed number as a short decimal: its binary digits would only slow the run."""
    return Scalar(fmpq(round(float(value) * 10**decimals), 10**decimals))


def without_noise(constants: dict[Indices, float]) -> Derivatives:
    return {key: rounded(value) for key, value in constants.items() if abs(value) >= _NOISE}


def placed_lines(text: str, path: Path) -> Iterator[tuple[str, str]]:
    """Each line that is not blank, and where it is."""
    lines = enumerate(text.split("\n"), 1)
    return ((line, f"{path}, line {number}") for number, line in lines if line.strip())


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
