"""States joined into polyads by the couplings of an effective Hamiltonian, and diagonalized."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix, identity
from scipy.sparse.csgraph import connected_components, min_weight_full_bipartite_matching

from kato_form.analysis.molecule import Molecule
from kato_form.errors import InputError
from kato_form.modes.space import State

Images = Callable[[State], Mapping[State, complex]]
MAX_STATES, _MAX_POLYAD = 50_000, 2000
# Relative to the largest element: rounding errors, which must not join states.
_ROUNDING = 1e-13


class Polyad(NamedTuple):
    """Column k of `vectors` is the eigenstate that takes the name of the state at `places[k]`."""

    places: Any
    energies: Any
    vectors: Any
    # Whether no coupling leads out of it.
    is_whole: bool


class Polyads:
    """The basis is `states`, taken as circular ones. It starts with those that are wanted."""

    def __init__(
        self, hamiltonian: Images, wanted: Sequence[State], molecule: Molecule, *, whole: bool
    ) -> None:
        self._hamiltonian, self._molecule = cache(hamiltonian), molecule
        self.states = self._closure(wanted) if whole else list(wanted)
        self._places = {state: k for k, state in enumerate(self.states)}
        self._rotation = identity(len(self.states), format="csr")
        if molecule.bends:
            self._rotation = self._listed(lambda x: dict(molecule.cartesian(x)), self.states)
        matrix = self.matrix(self._hamiltonian).tocoo()
        momenta = np.array([molecule.angular_momentum(state) for state in self.states])
        sizes, changes_l = abs(matrix.data), momenta[matrix.row] != momenta[matrix.col]
        # The largest element that the symmetry of a linear molecule forbids. All are dropped.
        self.forbidden = sizes[changes_l].max(initial=0)
        matrix.data[changes_l | (sizes < _ROUNDING * sizes.max(initial=0))] = 0
        matrix.eliminate_zeros()
        self._matrix = matrix.tocsr()
        self.diagonal = self._matrix.diagonal().real

    def matrix(self, images: Images, columns: Sequence[int] | None = None) -> Any:
        """An operator's sparse matrix. Only `columns` are filled, if they are given."""
        needed = self.states
        if columns is not None:
            needed = [self.states[k] for k in set(self._rotation[:, columns].nonzero()[0])]
        return self._rotation.conj().T @ self._listed(images, needed) @ self._rotation

    def __iter__(self) -> Iterator[Polyad]:
        _, numbers = connected_components(abs(self._matrix), directed=False)
        leaks = np.array(
            [not self._places.keys() >= self._hamiltonian(x).keys() for x in self.states]
        )
        leaks = abs(self._rotation).T @ leaks > 0
        order = numbers.argsort(kind="stable")
        for places in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
            yield Polyad(places, *self._diagonalized(places), not leaks[places].any())

    def _diagonalized(self, places: Any) -> tuple[Any, Any]:
        if len(places) == 1:
            return self.diagonal[places], np.ones((1, 1))
        if len(places) > _MAX_POLYAD:
            raise InputError(
                f"a polyad has {len(places)} states, and the limit is {_MAX_POLYAD}: ask for fewer "
                "quanta, or keep fewer resonances"
            )
        energies, vectors = np.linalg.eigh(self._matrix[places][:, places].toarray())
        # No cost may be zero, which would mean that the pair cannot be matched.
        _, named = min_weight_full_bipartite_matching(csr_matrix(2 - abs(vectors) ** 2))
        return energies[named], vectors[:, named]

    def _listed(self, images: Images, states: Sequence[State]) -> Any:
        rows, columns, values = [], [], []
        for state in states:
            for target, value in images(state).items():
                if target in self._places:
                    rows.append(self._places[target])
                    columns.append(self._places[state])
                    values.append(value)
        return coo_matrix((values, (rows, columns)), shape=(len(self.states),) * 2).tocsr()

    def _closure(self, wanted: Sequence[State]) -> list[State]:
        states, seen = list(wanted), set(wanted)
        for state in states:
            for target in (*self._hamiltonian(state), *dict(self._molecule.cartesian(state))):
                if target not in seen:
                    seen.add(target)
                    states.append(target)
            if len(states) > len(wanted) + 10 * _MAX_POLYAD:
                raise InputError(
                    "the polyads of these bands are too large, or have no end: use --polyads cut, "
                    "or keep fewer resonances"
                )
        return states
