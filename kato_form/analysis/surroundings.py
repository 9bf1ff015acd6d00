"""The states that a sector's later orders need, where gaps depend on the state."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from kato_form.modes.space import State
from kato_form.systems.partition import Partition
from kato_form.systems.walks import Moves

# The most states that are walked, and the most entries in a wave from the home states to those.
_MOST_STATES, _MOST_ENTRIES = 3000, 100_000


def surroundings(
    partition: Partition, moves: Moves, sector: Sequence[State], order: int
) -> tuple[list[State], list[State]] | None:
    """The home states, and all from which `order` orders return there; None if too many.

    Home has the sector, and those close to it in energy to which these orders lead. So a
    resonance that the result is too short to meet is diagonalized, and its splitting is seen.
    """

    def walk(starts: Sequence[State], limit: int) -> list[State]:
        budget = count(most + 1, -1)
        return list(moves.distances(dict.fromkeys(starts, 0), limit, lambda *_: next(budget) > 0))

    def is_close(state: State) -> bool:
        gap = min(abs(partition.height(state) - height) for height in heights)
        return gap < spacing / 10 or (gap < spacing and partition.label(state) == own)

    most = min(_MOST_STATES, _MOST_ENTRIES // len(sector))
    if len(walk(sector, order // 2)) > most:
        return None
    heights, own = set(map(partition.height, sector)), partition.label(sector[0])
    spacing = partition.spacing(sector)
    home = list(filter(is_close, walk(sector, order)))
    states = walk(home, order // 2)
    return (home, states) if len(states) <= most else None
