"""Levels and their error estimates, against numerical diagonalization of the full Hamiltonian."""

import json
import random
import warnings
from functools import cache

import numpy as np
import pytest
from scipy.linalg import eigvalsh
from support import cli, published

import kato_form
from kato_form.analysis.levels import levels
from kato_form.errors import KatoFormWarning

METHODS = ["none", "pade", "borel"]
# The accuracy of the numerical levels.
NOISE = 2e-12


def numerical(frequencies, potential, size):
    """The levels of Σ ω(p² + q²)/2 + Σ c Π q**power, where `potential` maps powers to c."""
    lower = np.diag(np.sqrt(np.arange(1, size + 8)), 1)
    position = (lower + lower.T) / np.sqrt(2)
    free = np.zeros(1)
    for frequency in frequencies:
        free = np.add.outer(free, frequency * (np.arange(size) + 0.5)).ravel()
    matrix = np.diag(free)
    for powers, coefficient in potential.items():
        term = np.eye(1)
        for power in powers:
            term = np.kron(term, np.linalg.matrix_power(position, power)[:size, :size])
        matrix += coefficient * term
    return eigvalsh(matrix)


@cache
def run(hamiltonian, order, resonances=()):
    return kato_form.block_diagonalize(hamiltonian, order, resonances=resonances, workers=1)


def quietly(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", KatoFormWarning)
        return levels(*arguments, **options)


def shares(found, exact):
    """True error over estimate, for each trusted level where the true error can be measured."""
    misses = [(abs(level.energy - e), level) for level, e in zip(found, exact, strict=False)]
    return [miss / level.error for miss, level in misses if level.trusted and miss > NOISE]


@pytest.mark.parametrize("resum", METHODS)
def test_henon_heiles_gives_the_published_levels(resum):
    reference = published("henon_levels")
    found = quietly(run("henon", 20), reference["alpha"], resum=resum)
    assert len(found) == 10
    for level, energy in zip(found, map(float, reference["energies"]), strict=True):
        # The published values are good to about 1e-13.
        assert abs(level.energy - energy) < min(1e-9, 3 * level.error + 2e-13)
        assert level.trusted and level.error < 1e-8


@pytest.mark.parametrize(("potential", "accurate"), [("alpha*q^4", 4), ("q^4", 1)])
def test_borel_sums_the_strong_quartic_oscillator(potential, accurate, tmp_path):
    path = tmp_path / "quartic.json"
    cli("run", "--hamiltonian", f"(p^2+q^2)/2 + {potential}", "--order", 40, "-o", path)
    exact = numerical([1], {(4,): 1}, 200)
    done = cli("levels", path, "--alpha", 1, "--resum", "borel", "--count", 4, "--format", "json")
    assert done.stderr == ""
    for place, level in enumerate(json.loads(done.stdout)["levels"]):
        miss = abs(level["energy"] - exact[place])
        assert miss < 3 * level["error"] < 0.1
        assert place >= accurate or miss < 1e-5
    plain = cli("levels", path, "--alpha", 1)
    assert "every level: the terms grow from the start, so the plain sum is useless" in plain.stderr
    assert plain.stdout.count("not trusted") == 10


TWO_MODES = "(p1^2+q1^2)/2 + {}*(p2^2+q2^2)/2 + alpha*q1^2*q2 + alpha^2*(q1^4 + q2^4)"


def two_mode_potential(alpha):
    return {(2, 1): alpha, (4, 0): alpha**2, (0, 4): alpha**2}


# The run, the frequencies, the potential at α, and the range of α.
CASES = {
    "quartic": (("(p^2+q^2)/2 + alpha*q^4", 12), [1], lambda a: {(4,): a}, (0.005, 0.3)),
    "sextic": (("(p^2+q^2)/2 + alpha*q^6", 10), [1], lambda a: {(6,): a}, (0.0005, 0.02)),
    "skewed": (
        ("(p^2+q^2)/2 + alpha*q^3 + alpha^2*q^4", 16),
        [1],
        lambda a: {(3,): a, (4,): a * a},
        (-0.05, -0.3),
    ),
    "weak cubic": (
        ("(p^2+q^2)/2 + alpha*q^3/1000 + alpha^4*q^6", 16),
        [1],
        lambda a: {(3,): a / 1000, (6,): a**4},
        (0.1, 0.3),
    ),
    "fermi": ((TWO_MODES.format(2), 6), [1, 2], two_mode_potential, (0.03, 0.2)),
    "detuned": (
        (TWO_MODES.format("2.01"), 6, ((2, -1),)),
        [1, 2.01],
        two_mode_potential,
        (0.03, 0.2),
    ),
    "irrational": ((TWO_MODES.format("sqrt(2)"), 6), [1, 2**0.5], two_mode_potential, (0.03, 0.2)),
}


@pytest.mark.parametrize("case", CASES)
def test_errors_are_honest_and_not_absurd(case):
    arguments, frequencies, potential, (low, high) = CASES[case]
    generator = random.Random(case)
    ratios = {resum: [] for resum in METHODS}
    for third in range(3):
        alpha = round(low * (high / low) ** ((third + generator.random()) / 3), 5)
        exact = numerical(frequencies, potential(alpha), 80 if len(frequencies) == 1 else 18)
        for resum in METHODS:
            ratios[resum] += shares(quietly(run(*arguments), alpha, count=6, resum=resum), exact)
    for found in ratios.values():
        assert len(found) >= 5
        assert max(found) < 10 and np.quantile(found, 0.8) < 2
        assert np.median(found) > 0.001


@pytest.mark.parametrize("resum", METHODS)
@pytest.mark.parametrize("blocks", [None, [0, 0, 1, 1, 2]])
def test_complex_matrices(blocks, resum):
    generator = np.random.default_rng(5)
    upper = generator.integers(-2, 3, (5, 5)) + 1j * generator.integers(-2, 3, (5, 5))
    coupling = upper + upper.conj().T
    energies = [0, 0.015625, 3, 3, 7] if blocks else [0, 0, 3, 3, 7]
    result = kato_form.block_diagonalize((energies, coupling), 10, blocks=blocks)
    for alpha in (0.05, -0.08):
        found = quietly(result, alpha, resum=resum)
        ratios = shares(found, eigvalsh(np.diag(energies) + alpha * coupling))
        assert len(found) == 5 and len(ratios) >= 3
        assert max(ratios) < 4
        assert max(level.error for level in found) < 1e-3


def test_a_pole_on_the_borel_axis_is_reported_with_the_width():
    alpha, size, turn = -0.04, 120, np.exp(0.3j)
    with pytest.warns(KatoFormWarning, match="a pole lies on the Borel axis"):
        (ground,) = levels(run("(p^2+q^2)/2 + alpha*q^4", 24), alpha, count=1, resum="borel")
    # Complex scaling turns the metastable level into an eigenvalue.
    lower = np.diag(np.sqrt(np.arange(1, size + 4)), 1)
    q, p = turn * (lower + lower.T) / np.sqrt(2), 1j / turn * (lower.T - lower) / np.sqrt(2)
    matrix = (p @ p + q @ q) / 2 + alpha * np.linalg.matrix_power(q, 4)
    resonance = min(np.linalg.eigvals(matrix[:size, :size]), key=lambda z: abs(z - 0.5))
    assert abs(ground.energy - resonance.real) < ground.error
    assert 0.7 < ground.error / abs(resonance.imag) < 4


def test_a_pade_pole_is_reported():
    with pytest.warns(KatoFormWarning, match="a pole of the Padé approximant"):
        (ground,) = levels(run("(p^2+q^2)/2 + alpha*q^4", 24), -0.06, count=1, resum="pade")
    assert not ground.trusted


def test_a_level_whose_corrections_start_beyond_the_order():
    # In an even ladder, a level feels nothing until the series reaches an end and comes back.
    steps = np.diag(np.ones(19, int), 1)
    result = kato_form.block_diagonalize((list(range(20)), steps + steps.T), 6)
    ratios = shares(quietly(result, 0.3), eigvalsh(np.diag(range(20)) + 0.3 * (steps + steps.T)))
    assert len(ratios) > 4 and max(ratios) < 2
