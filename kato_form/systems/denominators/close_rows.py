"""Close levels of a matrix that lie in different blocks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import cast

from kato_form.scalars.lattice import Vector
from kato_form.systems.denominators.hazard import CLOSE, Hazard, Search, number
from kato_form.systems.row_partition import RowPartition
from kato_form.systems.system import System

# Two levels with no neighbours have no spacing to compare with.
_OVERWHELMING = 100
# A longer list of blocks would not be read.
_MOST_LABELS = 60


class CloseRows(Search):
    def hazards(self) -> Iterator[Hazard]:
        return _hazards(self.system)

    def advice(self, subjects: Sequence[Vector]) -> dict[Vector, tuple[str, str]]:
        if self.system.size > _MOST_LABELS:
            return {x: ("states {} and {}".format(*x), "--keep {},{}".format(*x)) for x in subjects}
        labels = cast(RowPartition, self.system.partition).joining(subjects).labels
        numbers = {label: k for k, label in enumerate(dict.fromkeys(labels))}
        cure = f"blocks = {[numbers[label] for label in labels]}"
        return {pair: ("states {} and {}".format(*pair), cure) for pair in subjects}


def _hazards(system: System) -> Iterator[Hazard]:
    levels = {k: float(energy) for k, energy in enumerate(system.energies) if not energy.parameters}
    spectrum = sorted(set(levels.values()))
    labels = cast(RowPartition, system.partition).labels
    couplings: dict[tuple[int, int, int], complex] = defaultdict(complex)
    neighbours: dict[int, dict[int, complex]] = defaultdict(dict)
    cluster = _clusters(spectrum)
    close = {k for k in levels if levels[k] in cluster or len(spectrum) <= 2}
    for order, operator in enumerate(system.hamiltonian) if close else ():
        for (j, k), value in operator.terms.items():
            if order and j in levels and k in levels and j != k and (j in close or k in close):
                couplings[order, j, k] = number(value)
                if order == 1:
                    neighbours[j][k] = couplings[order, j, k]
    for j, row in neighbours.items() if system.hamiltonian.order >= 2 else ():
        if (own := cluster.get(levels[j])) is not None:
            for middle, there in row.items():
                for k, onward in neighbours[middle].items():
                    if cluster.get(levels[k]) == own != cluster.get(levels[middle]):
                        couplings[2, j, k] += there * onward / (levels[j] - levels[middle])
    for (order, j, k), coupling in couplings.items():
        if j < k and labels[j] != labels[k] and (j, k) not in system.partition.mask:
            gap = abs(float(system.energies[j] - system.energies[k])) if coupling else 1
            hazard = Hazard((j, k), gap, abs(coupling), order)
            is_close = cluster.get(levels[j], -1) == cluster.get(levels[k])
            if is_close or (len(spectrum) <= 2 and hazard.ratio > _OVERWHELMING):
                yield hazard


def _clusters(spectrum: Sequence[float]) -> dict[float, int]:
    """Label the runs of levels that are narrow beside the gaps on both sides of them."""
    found: dict[float, int] = {}
    edges = [-float("inf"), *spectrum, float("inf")]
    for first in range(1, len(edges) - 1):
        below = edges[first] - edges[first - 1]
        for last in range(first + 1, len(edges) - 1):
            width = edges[last] - edges[first]
            if width >= CLOSE * below or last - first + 1 == len(spectrum):
                break
            if width < CLOSE * (edges[last + 1] - edges[last]):
                for level in edges[first : last + 1]:
                    found.setdefault(level, first)
    return found
