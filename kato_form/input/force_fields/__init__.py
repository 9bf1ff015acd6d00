"""Molecular force fields in dimensionless normal coordinates, from Gaussian and CFOUR."""

from pathlib import Path

from kato_form.input.force_fields.cfour import CFOUR_FILES, read_cfour
from kato_form.input.force_fields.gaussian import read_gaussian
from kato_form.input.force_fields.hamiltonian import field_system
from kato_form.modes.mechanics import Mechanics
from kato_form.systems.system import System


def force_field_system(path: Path, order: int, mechanics: Mechanics, coriolis: bool) -> System:
    """The system of a Gaussian log, or of a CFOUR folder or one of its files."""
    if path.name in CFOUR_FILES and path.is_file():
        path = path.parent
    field = read_cfour(path, coriolis) if path.is_dir() else read_gaussian(path, coriolis)
    return field_system(path.resolve().stem, field, order, mechanics, coriolis)
