"""Normal modes numbered as spectroscopists do: by symmetry species, then by falling frequency."""

from collections.abc import Iterator
from string import ascii_lowercase
from typing import Any

import numpy as np

from kato_form.input.force_fields.degeneracy import degenerate_sets

# What inversion, the rotations by π and the mirrors do to x, y and z. Sorting by these characters,
# even before odd, lists the species of D2h and its subgroups as character tables do.
_OPERATIONS = (
    (-1, -1, -1),
    (-1, -1, 1),
    (-1, 1, -1),
    (1, -1, -1),
    (1, -1, 1),
    (-1, 1, 1),
    (1, 1, -1),
)
_BOHR_TOLERANCE = 1e-4


def spectroscopic_order(
    frequencies: Any, modes: Any, positions: Any, masses: Any
) -> tuple[list[int], list[str]]:
    """The modes' places in that order, and their labels. Degenerate ones share a number: 3a, 3b."""
    sets = degenerate_sets(list(frequencies))
    # These operations do not tell the species of a group with degenerate modes, except g from u.
    operations = _OPERATIONS if len(sets) == len(modes) else _OPERATIONS[:1]
    parities = list(_odd_under(operations, modes.reshape(len(modes), -1, 3), positions, masses))
    sets.sort(key=lambda x: (len(x), [odd[x[0]] for odd in parities], -frequencies[x[0]]))
    labels = [
        f"{number}{letter * (len(members) > 1)}"
        for number, members in enumerate(sets, 1)
        for letter in (ascii_lowercase * 4)[: len(members)]
    ]
    return [k for members in sets for k in members], labels


def _odd_under(operations: Any, vectors: Any, positions: Any, masses: Any) -> Iterator[list[bool]]:
    """For each operation that is a symmetry of the molecule, which modes it reverses."""
    for signs in operations:
        distances = np.linalg.norm(positions[:, None] * signs - positions, axis=2)
        images = distances.argmin(axis=1)
        if distances.min(axis=1).max() < _BOHR_TOLERANCE and np.allclose(masses[images], masses):
            yield list(np.einsum("iax,iax,a->i", vectors[:, images] * signs, vectors, masses) < 0)
