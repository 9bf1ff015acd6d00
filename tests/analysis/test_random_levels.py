"""Levels of seeded random systems, from their text, against numerical diagonalization.

KATO_FORM_RANDOM_SYSTEMS=400 runs the whole campaign, and `pytest -s` prints its figures.
"""

import os
import warnings
from functools import cache, reduce
from random import Random

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import eigvalsh
from scipy.optimize import linear_sum_assignment

import kato_form

SYSTEMS = int(os.environ.get("KATO_FORM_RANDOM_SYSTEMS", "16"))
FIRST = int(os.environ.get("KATO_FORM_RANDOM_SEED", "0"))
COUNT = 6
# The most quanta in a state of the numerical basis, by the number of modes.
CUTOFFS = {1: (60, 80), 2: (22, 28), 3: (12, 15)}


def random_system(seed):
    """Frequencies, and terms (order, coefficient, word) that each come with their conjugate."""
    random = Random(seed)
    modes = random.choice([1, 2, 2, 3])
    frequencies, resonances = [1.0], []
    for mode in range(1, modes):
        ratio = random.choice([1, 2, 1.5, 3])
        detuning = random.choice([0, 0.01, -0.03, 0.1, None, None])
        far = round(random.uniform(1.1, 2.9), 3)
        frequencies.append(far if detuning is None else round(ratio + detuning, 3))
        if detuning and ratio in (1, 2) and not resonances and random.random() < 0.5:
            resonances.append([ratio, *(-(k == mode) for k in range(1, modes))])
    terms = []
    for _ in range(random.randint(1, 4)):
        letters = random.choice([["q"], ["q"], ["q", "q", "p"], ["a", "ad"]])
        degree = random.choice([1, 2, 3, 3, 4, 4])
        word = [(random.choice(letters), random.randrange(modes)) for _ in range(degree)]
        terms.append((random.choice([1, 1, 1, 2, 2, 3]), random.uniform(-0.5, 0.5), word))
    mode = random.randrange(modes)
    if random.random() < 0.3:
        terms.append((1, random.uniform(0.1, 1), [("ad", mode)] * 2 + [("a", mode)] * 2))
    if random.random() < 0.3:
        terms.append((random.randint(3, 7), random.uniform(0.1, 30), [("q", mode)] * 6))
    terms = [(order, round(value, 3), word) for order, value, word in terms]
    alpha = round(10 ** random.uniform(-2, -0.5), 4)
    return frequencies, terms, resonances, random.randint(2, 8 if modes < 3 else 5), alpha


def text_of(frequencies, terms):
    pieces = [f"{w}*ad{k}*a{k}" for k, w in enumerate(frequencies, 1)]
    for order, value, word in terms:
        product = "*".join(f"{letter}{mode + 1}" for letter, mode in word)
        pieces.append(f"alpha^{order}*({value})*({product} + Dagger({product}))")
    return " + ".join(pieces)


def numerical(frequencies, terms, alpha, cutoff):
    size = cutoff + 7
    lower = sparse.diags(np.sqrt(np.arange(1, size)), 1)
    single = {"a": lower, "ad": lower.T, "q": (lower + lower.T) / 2**0.5}
    single["p"] = 1j * (lower.T - lower) / 2**0.5

    def operator(word):
        factors = [sparse.identity(size) for _ in frequencies]
        for letter, mode in word:
            factors[mode] = factors[mode] @ single[letter]
        return reduce(sparse.kron, factors).tocsr()

    total = sum(w * operator([("ad", k), ("a", k)]) for k, w in enumerate(frequencies))
    for order, value, word in terms:
        total = total + alpha**order * value * (operator(word) + operator(word).conj().T)
    kept = np.indices([size] * len(frequencies)).sum(axis=0).ravel() <= cutoff
    matrix = total[kept][:, kept].toarray()
    return eigvalsh(matrix if matrix.imag.any() else matrix.real)[: 3 * COUNT]


@cache
def solved(seed):
    """The result, its α, the true levels and their noise. The ways to sum share these."""
    frequencies, terms, resonances, order, alpha = random_system(seed)
    coarse, exact = (numerical(frequencies, terms, alpha, n) for n in CUTOFFS[len(frequencies)])
    noise = abs(coarse - exact)[: COUNT + 2].max() + 1e-12
    if noise > 1e-5:
        return None  # The potential is not bounded below, and the basis reaches over its barrier.
    text = text_of(frequencies, terms)
    result = kato_form.block_diagonalize(text, order, resonances=resonances, workers=1)
    return result, alpha, exact, noise


def compared(seed, resum):
    """True error over estimate for each trusted level, and the true levels that are missing."""
    with warnings.catch_warnings(action="ignore", category=kato_form.KatoFormWarning):
        if not solved(seed):
            return None
        result, alpha, exact, noise = solved(seed)
        found = kato_form.levels(result, alpha, count=COUNT, resum=resum)
    assert len(found) == COUNT, seed
    ratios, gap_ratios = [], []
    # Levels that are closer than their errors may be listed in either order.
    misses = [abs(exact - x.energy) / (x.error + noise) for x in found]
    partners = exact[linear_sum_assignment(np.square(misses))[1]]
    for rank, (level, partner) in enumerate(zip(found, partners, strict=True)):
        if level.trusted and (miss := abs(level.energy - partner)) > 3 * noise:
            ratios.append(miss / level.error)
        miss = abs(level.above_lowest - (partner - partners[0]))
        if rank and level.trusted and found[0].trusted and miss > 6 * noise:
            gap_ratios.append(miss / level.above_lowest_error)
    missing = [
        energy
        for energy in exact[: COUNT - 1]
        if not any(abs(x.energy - energy) <= 10 * x.error + 3 * noise for x in found)
    ]
    return ratios, gap_ratios, missing, sum(level.trusted for level in found)


@pytest.mark.parametrize("resum", ["none", "borel"])
def test_errors_hold_and_are_tight(resum):
    outcomes = {seed: x for seed in range(FIRST, FIRST + SYSTEMS) if (x := compared(seed, resum))}
    ratios, gap_ratios = ([r for x in outcomes.values() for r in x[k]] for k in (0, 1))
    trusted = sum(x[3] for x in outcomes.values())
    print(
        f"\n{len(outcomes)} systems, {trusted} of {COUNT * len(outcomes)} levels trusted, "
        f"{len(ratios)} measurable. True error over estimate: median {np.median(ratios):.2f}, "
        f"worst {max(ratios):.2f}, {sum(r > 1 for r in ratios)} over 1. Above lowest: median "
        f"{np.median(gap_ratios):.2f}, worst {max(gap_ratios):.2f}."
    )
    assert len(outcomes) > SYSTEMS / 2 and trusted > 0.7 * COUNT * len(outcomes)
    assert {seed: x for seed, x in outcomes.items() if max([0, *x[0], *x[1]]) > 10 or x[2]} == {}
    assert np.median(ratios) > 0.1 and np.median(gap_ratios) > 0.1
