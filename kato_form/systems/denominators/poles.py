"""States on which a result with gaps that depend on the state does not hold, or barely does."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import islice, product
from math import sqrt

from kato_form.modes.space import Space, State
from kato_form.systems.system import System
from kato_form.systems.walks import Energies, by_key

# A run looks at this many of the lowest states, with up to so many quanta in the free bosons.
_MOST_STATES, _MOST_QUANTA = 100, 6
_MOST_NAMED = 4
_STRONG = 0.5


class Poles:
    """A state meets a pole if the run's orders lead from it, or from a state of its block that
    they reach, to one of the same energy in another block."""

    def __init__(self, system: System, order: int) -> None:
        self.partition, self._order = system.partition, order
        self.moves = self.partition.plain_moves
        self.energies = Energies(system.hamiltonian[0], ())
        self._label = cache(self.partition.label)

    def met_by(self, state: State) -> tuple[State, State] | None:
        """The two states of one energy, if there are such."""
        if self.partition.has_constant_gaps or not self.partition.free:
            return None  # The run, and setting values, refuse every such pair.
        own, energy = self._label(state), self.energies.key
        reached = self.moves.distances({state: 0}, self._order)
        for level in by_key((x for x in reached if self._label(x) == own), energy):
            left = self._order - reached[level[0]]
            if pair := self.moves.split_level(level, left, self._label, energy):
                return pair
        return None

    def explained(self, state: State) -> str:
        """Why the result has no value on this state; or nothing, if it has one."""
        if not (pair := self.met_by(state)):
            return ""
        own, first, second = map(self.partition.named, (state, *pair))
        through = "" if pair[0] == state else f"it is coupled to {first}, and "
        return (
            f"{own} meets a pole: {through}{first} has the same unperturbed energy as {second}, "
            f"to which it is coupled. {self.partition.cure(*pair)}"
        )


def pole_warnings(system: System) -> list[str]:
    poles, named = Poles(system, system.hamiltonian.order), system.partition.named
    states = list(islice(_low_states(system), _MOST_STATES))
    pairs = {state: pair for state in states if (pair := poles.met_by(state))}
    messages = list(islice(_close_pairs(system, poles, states), 1))
    if pairs:
        listed = ", ".join(map(named, islice(pairs, _MOST_NAMED)))
        first, second = map(named, example := next(iter(pairs.values())))
        messages.append(
            f"The result does not hold for {listed}{' and others' * (len(pairs) > _MOST_NAMED)}, "
            f"which meet a pole: {first} and {second}, for one, have the same unperturbed energy "
            f"and are coupled. {system.partition.cure(*example)}"
        )
    return messages


def _low_states(system: System) -> Iterator[State]:
    partition = system.partition
    ladders = Space(system.space[k] for k in partition.free)
    most = max(n for n in range(_MOST_QUANTA + 1) if ladders.count_up_to(n) <= 10 * _MOST_STATES)
    for quanta, origin in product(ladders.states_up_to(most), partition.origins()):
        added = dict(zip(partition.free, quanta, strict=True))
        yield tuple(added.get(k, n) for k, n in enumerate(origin))


def _close_pairs(system: System, poles: Poles, states: list[State]) -> Iterator[str]:
    """Those with a coupling that is not small beside their gap, where both are numbers."""
    partition, norm = system.partition, system.space.squared_norm
    for state in (x for x in states if sum(x[k] for k in partition.free) <= 2):
        for move, value in poles.moves.on(state).items():
            if value.parameters or partition.label(move.target) == partition.label(state):
                continue
            gap = partition.energy(move.target) - partition.energy(state)
            coupling = abs(complex(value)) * sqrt(norm(move.target) / norm(state))
            # With alpha, the coupling's true size is not known until it is given a value.
            is_known = gap and not gap.parameters and not system.hamiltonian.shows_alpha
            if is_known and coupling > _STRONG * abs(float(gap)):
                yield (
                    f"Small denominator: {partition.named(state)} and "
                    f"{partition.named(move.target)} are only {abs(float(gap)):.3g} apart, and "
                    f"coupled by {coupling:.3g}. {partition.cure(state, move.target)}"
                )
