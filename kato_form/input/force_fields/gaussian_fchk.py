"""The force field and dipole surface in the formatted checkpoint of a Gaussian anharmonic run.

It holds the Cartesian Hessian and dipole gradient, and their first and second derivatives along
each normal mode, in atomic units with masses in daltons.
"""

import re
from itertools import combinations, combinations_with_replacement, product
from pathlib import Path
from typing import Any

import numpy as np

from kato_form.errors import InputError
from kato_form.input.force_fields.field import (
    HARTREE,
    Axis,
    Derivatives,
    ForceField,
    Indices,
    check_frequency,
    rounded,
    without_noise,
)
from kato_form.input.force_fields.numbering import spectroscopic_order

# CODATA 2018, in electron masses.
_DALTON = 1822.888486209
_HEADING = re.compile(r"^(\S.{39}) +R +N= *([0-9]+)[^\S\n]*\n((?: .*(?:\n|\Z)|\n)*)", re.MULTILINE)
_ANHARMONIC, _DIPOLE = "Cartesian 3rd/4th derivatives", "Dipole Derivatives num derivs"
_STEPS = "Anharmonic displacements"
# Copies of a constant that differ by this share of the largest one are not just noise.
_DISAGREEMENT = 0.02
_DIPOLE_NOISE, _DECIMALS = 1e-7, 8


class Checkpoint:
    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self.sections = {found[1].strip(): found for found in _HEADING.finditer(text)}

    def array(self, title: str, *shape: int) -> Any:
        if title not in self.sections:
            raise InputError(
                f'{self.path} has no "{title}". Only Gaussian writes a .fchk with all that is '
                "needed, in a finished run with Freq=Anharmonic"
            )
        _, count, body = self.sections[title].groups()
        try:
            # Fortran leaves out the E before an exponent of three digits.
            values = np.array(re.sub(r"(?<=\d)(?=[-+]\d{3}\b)", "E", body).split(), float)
            if len(values) == int(count) > 0 and (abs(values) < 1e12).all():
                return values.reshape(shape)
        except ValueError:
            pass
        raise InputError(
            f'{self.path}: "{title}" is damaged, or does not cover every atom and normal mode'
        )

    def symmetric(self, title: str, *shape: int, size: int) -> Any:
        """Matrices of this size, stored as lower triangles."""
        rows, columns = np.tril_indices(size)
        triangles, matrices = self.array(title, *shape, len(rows)), np.zeros((*shape, size, size))
        matrices[..., rows, columns] = matrices[..., columns, rows] = triangles
        return matrices


def read_fchk(text: str, path: Path, coriolis: bool) -> ForceField:
    file = Checkpoint(text, path)
    file.array(_ANHARMONIC, -1)
    masses = file.array("Vib-AtMass", -1)
    size = 3 * len(masses)
    # Gaussian 16 steps along vectors that differ from Vib-Modes by signs, and by rotations among
    # degenerate modes. The derivatives belong to these steps.
    modes = file.array(_STEPS if _STEPS in file.sections else "Vib-Modes", -1, size)
    if masses.min() <= 0 or not modes.any(axis=1).all() or len(modes) not in (size - 5, size - 6):
        raise InputError(f"{path}: every atom needs a mass, and every normal mode must be active")
    modes = modes / np.sqrt(modes**2 @ masses.repeat(3))[:, None]
    positions = file.array("Current cartesian coordinates", len(masses), 3)
    positions = positions - masses @ positions / masses.sum()
    hessian = file.symmetric("Cartesian Force Constants", size=size)
    curvatures = np.einsum("ia,ab,ib->i", modes, hessian, modes) / _DALTON
    frequencies = np.sign(curvatures) * np.sqrt(abs(curvatures)) * HARTREE
    for k, frequency in enumerate(frequencies):
        check_frequency(rounded(frequency), k + 1, k, str(path))
    order, labels = spectroscopic_order(frequencies, modes, positions, masses)
    frequencies, modes = frequencies[order], modes[order]

    # The length of a unit of each dimensionless coordinate, in bohr·√dalton.
    lengths = np.sqrt(HARTREE / (frequencies * _DALTON))
    steps, along = modes * lengths[:, None], np.array([lengths, lengths**2])[:, :, None, None]
    changes = file.symmetric(_ANHARMONIC, 2, len(modes), size=size)[:, order]
    cubic, quartic = steps @ changes @ steps.T * along * HARTREE
    field = ForceField(
        list(map(rounded, frequencies)),
        without_noise(_mean_of_copies(cubic, 1) | _mean_of_copies(quartic, 2)),
        labels=labels,
        is_linear=len(modes) == size - 5,
    )
    field.notes.append("Modes are numbered by symmetry, and then by falling frequency.")
    for name, copies in (("cubic", cubic), ("quartic", np.einsum("kii->ki", quartic))):
        if (worst := abs(copies - copies.swapaxes(0, 1)).max()) > _DISAGREEMENT * abs(copies).max():
            field.warn(
                f"In {path}, copies of a {name} constant from steps along different modes "
                f"disagree by up to {worst:.4g} cm-1. The mean is used: check the run's step size "
                "and convergence."
            )
    if coriolis:
        field.axes = _axes(modes, positions, masses, field.is_linear)
    if _DIPOLE in file.sections:
        slopes = steps @ file.array("Dipole Derivatives", size, 3)
        second, third = steps @ file.array(_DIPOLE, 2, len(modes), size, 3)[:, order] * along
        for k, axis in enumerate("xyz"):
            field.dipole[axis] = _dipole(slopes[:, k], second[..., k], third[..., k])
    return field


def _mean_of_copies(array: Any, steps: int) -> dict[Indices, float]:
    """`array[k]` is differentiated along mode k, this many times, so most derivatives recur."""
    copies: dict[Indices, list[float]] = {}
    modes = range(len(array))
    for k, rest in product(modes, combinations_with_replacement(modes, array.ndim - 1)):
        copies.setdefault(tuple(sorted((k,) * steps + rest)), []).append(array[k, *rest])
    return {indices: sum(values) / len(values) for indices, values in copies.items()}


def _dipole(first: Any, second: Any, third: Any) -> Derivatives:
    found = _mean_of_copies(first, 1) | _mean_of_copies(second, 1) | _mean_of_copies(third, 2)
    return {key: rounded(x, _DECIMALS) for key, x in found.items() if abs(x) > _DIPOLE_NOISE}


def _axes(modes: Any, positions: Any, masses: Any, is_linear: bool) -> list[Axis]:
    spread = positions.T * masses @ positions
    moments, directions = np.linalg.eigh(np.trace(spread) * np.eye(3) - spread)
    vectors = modes.reshape(len(modes), -1, 3) * np.sqrt(masses)[:, None]
    zetas = np.cross(vectors[:, None], vectors[None]).sum(axis=2) @ directions
    pairs = [(j, i) for i, j in combinations(range(len(modes)), 2)]
    return [
        Axis(
            rounded(0 if is_linear and not k else HARTREE / (2 * _DALTON * moment), 7),
            {pair: rounded(zetas[*pair, k], 6) for pair in pairs},
        )
        for k, moment in enumerate(moments)
    ]
