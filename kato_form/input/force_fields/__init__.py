"""Molecular force fields in dimensionless normal coordinates, with their dipole surfaces."""

from pathlib import Path

from kato_form.input.force_fields.degeneracy import settle_degeneracies
from kato_form.input.force_fields.formats import read_force_field
from kato_form.input.force_fields.hamiltonian import field_system
from kato_form.modes.mechanics import Mechanics
from kato_form.systems.system import System


def force_field_system(path: Path, order: int, mechanics: Mechanics, coriolis: bool) -> System:
    path, field = read_force_field(path, coriolis)
    settle_degeneracies(field)
    return field_system(path.resolve().stem, field, order, mechanics, coriolis)
