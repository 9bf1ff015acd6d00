"""Bloch's wave operator Ω on one block, from H_k applied to state vectors and nothing else.

H Ω = Ω H_B, where Ω is 1 inside the block. Every method's effective Hamiltonian is T⁻¹ H_B T
for some T = 1 + O(α), and Kato's T is known: it makes U = Ω T a parallel transport.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from operator import mul
from typing import Any

from flint import fmpq

from kato_form.verification.graded import Graded, convolution
from kato_form.verification.numbers import Numbers
from kato_form.verification.states import Block, Couplings

# A map from the home block into all states, as its non-zero matrix into each block.
Wave = dict[Block, Graded]


class SplitBlock(Exception):
    """A state is resonant with the home block, by a longer shift than any that was listed."""

    def __init__(self, inside: Sequence[int], outside: Sequence[int]) -> None:
        self.shift = tuple(m - n for m, n in zip(inside, outside, strict=True))


def kato_block(hamiltonian: Sequence[Couplings], home: Block, numbers: Numbers) -> list[Graded]:
    """Each order of Kato's effective Hamiltonian on the block."""
    waves, effective = _bloch(hamiltonian, home, numbers)
    if len(home.states) == 1:
        return effective
    transport = _transport(waves, home, numbers)
    kato: list[Graded] = []
    for n in range(len(effective)):
        kato.append(convolution(effective, transport, n) - convolution(transport, kato, n))
    return kato


def _bloch(
    hamiltonian: Sequence[Couplings], home: Block, numbers: Numbers
) -> tuple[list[Wave], list[Graded]]:
    order = len(hamiltonian) - 1
    reach = _reach(hamiltonian, home)
    divider = cache(lambda block: _divider(home, block, numbers))
    waves = [{home: numbers.diagonal([1] * len(home.states))}]
    effective = [hamiltonian[0](home, False).get(home, Graded())]
    for n in range(1, order + 1):
        # Only states that the remaining orders can bring back home still matter.
        wanted = reach[min(n, order - n)]
        terms = defaultdict(list)
        for k in range(1, n + 1):
            wave = waves[n - k]
            if n - k <= order - n:
                for source, vectors in wave.items():
                    for target, coupling in hamiltonian[k](source, False).items():
                        if target in wanted:
                            terms[target].append((coupling, vectors))
            elif wave:
                for target in wanted:
                    for source, coupling in hamiltonian[k](target, True).items():
                        if source in wave:
                            terms[target].append((coupling, wave[source]))
            if k < n and effective[k]:
                opposite = effective[k].scaled(-1)
                for target in wanted.intersection(wave):
                    terms[target].append((wave[target], opposite))
        effective.append(Graded.dot(terms.pop(home, ())))
        sums = ((block, Graded.dot(pairs)) for block, pairs in terms.items())
        waves.append({block: divider(block)(total) for block, total in sums if total})
    return waves, effective


def _reach(hamiltonian: Sequence[Couplings], home: Block) -> list[set[Block]]:
    """The blocks that each order can get to, up to half of the whole order."""
    reach = [{home}]
    for n in range(1, (len(hamiltonian) + 1) // 2):
        steps = (hamiltonian[k](b, False) for k in range(1, n + 1) for b in reach[n - k])
        reach.append(reach[-1].union(*steps))
    for block in reach[-1] - {home}:
        if block.label == home.label:
            raise SplitBlock(home.states[0], block.states[0])
        if shared := [energy for energy in block.levels if energy in home.levels]:
            raise SplitBlock(home.levels[shared[0]], block.levels[shared[0]])
    return reach


def _divider(home: Block, block: Block, numbers: Numbers) -> Callable[[Graded], Graded]:
    """A function that divides each entry by E(its column, in home) − E(its row, in block)."""
    if home.is_degenerate and block.is_degenerate:
        return numbers.graded(1 / (home.energies[0] - block.energies[0])).__mul__
    inverses = numbers.matrix(
        len(block.states),
        len(home.states),
        (
            (row, column, numbers.graded(1 / (inside - outside)), 1)
            for row, outside in enumerate(block.energies)
            for column, inside in enumerate(home.energies)
        ),
    )

    def entrywise(left: Any, right: Any) -> Any:
        entries = list(map(mul, left.entries(), right.entries()))
        return numbers.filled(left.nrows(), left.ncols(), entries)

    return lambda vectors: Graded.dot([(vectors, inverses)], entrywise)


def _transport(waves: Sequence[Wave], home: Block, numbers: Numbers) -> list[Graded]:
    """The T for which U = Ω T has U† dU/dα = 0, that is Ω†Ω T' = −Ω†Ω' T."""
    order = len(waves) - 1
    norms = cache(lambda block: numbers.diagonal(block.norms))
    # Order n of Ω†Ω, and of α Ω†Ω'.
    metric, connection = [Graded()] * len(waves), [Graded()] * len(waves)
    for i in range(1, order // 2 + 1):
        bras = {block: vectors.dagger() * norms(block) for block, vectors in waves[i].items()}
        for j in range(i, order - i + 1):
            overlap = Graded.dot((bras[b], waves[j][b]) for b in bras.keys() & waves[j].keys())
            mirrored = overlap.dagger() if j > i else Graded()
            metric[i + j] += overlap + mirrored
            connection[i + j] += overlap.scaled(j) + mirrored.scaled(i)
    negated_inverse = numbers.diagonal([fmpq(-1, norm) for norm in home.norms])
    transport, derivative = [waves[0][home]], [Graded()]
    for n in range(1, order + 1):
        known = convolution(metric, derivative, n) + convolution(connection, transport, n)
        derivative.append(negated_inverse * known)
        transport.append(derivative[n].scaled(fmpq(1, n)))
    return transport
