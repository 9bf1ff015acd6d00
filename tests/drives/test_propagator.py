"""From the user's text to quasi-energies and micromotion, against the integrated propagator."""

import os
from fractions import Fraction
from math import cos, pi, sin

import numpy as np
import pytest
from drives.propagation import LEVELS, Driven, drawn, propagator
from modes.matrices import Mode
from scipy.linalg import expm

import kato_form

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")
SEEDS = range(int(os.environ.get("KATO_FORM_RANDOM_SYSTEMS", 11)))
WAYS = [
    {"algorithm": "flow"},
    {"method": "magnus"},
    {"algorithm": "bloch"},
    {"method": "van-vleck"},
    {"algorithm": "explicit"},
    {"method": "schrieffer-wolff"},
    {"algorithm": "projector"},
    {"algorithm": "triangle"},
    {},
]
ALPHAS = Fraction(1, 50), Fraction(1, 100)
ROUNDING = 2e-11


def run(system, order, **options):
    options |= system.options | {"modes": system.declarations, "workers": 1}
    return kato_form.block_diagonalize(system.text, order, **options)


def misses(system, result, word, alpha):
    """The worst errors of quasi-energies and of the observable, on the states with few quanta."""
    t, period = 0.37 * system.period, system.period
    part, whole = propagator(system.hamiltonian(float(alpha)), [t, period])
    phases, floquet = np.linalg.eig(whole)
    frame = result.frame.to_matrix(LEVELS)
    # A little of R(T) picks common eigenvectors where levels are degenerate.
    effective = result.hamiltonian.at(alpha).to_matrix(LEVELS)
    ours, states = np.linalg.eig(expm(-1j * period * frame) @ expm(-1j * period * effective))
    observable = result.observables["O"].at(alpha).to_matrix(LEVELS, t=t)
    inside = result.system.subspace.holds if result.system.subspace else lambda _: True
    rows = [k for k, quanta in enumerate(system.space.quanta) if inside((*quanta, 0))]
    bosons = system.space.quanta[rows][:, [mode.infinite for mode in system.modes]].sum(axis=1)
    found = []
    for phase, state in zip(ours, states.T, strict=True):
        if bosons @ abs(state) ** 2 < 1.5:
            k = abs(state.conj() @ floquet[rows]).argmax()
            moved = part @ floquet[:, k]
            exact = moved.conj() @ system.space(word) @ moved
            found.append((abs(phase - phases[k]), abs(state.conj() @ observable @ state - exact)))
    assert len(found) >= 2
    return np.max(found, axis=0)


def assert_falls(errors, power):
    large, small = errors
    assert small < 0.7**-1 * large / 2**power + ROUNDING, errors
    assert large < 1e-2


@pytest.mark.parametrize("seed", SEEDS)
def test_random_driven_systems(seed):
    system, order = drawn(seed), 2 + seed % 3
    word = system.terms[-1][2]
    observables = {"O": "*".join(word.split())}
    way = WAYS[seed % len(WAYS)]
    try:
        result = run(system, order, observables=observables, **way)
    except kato_form.InputError as error:
        assert "Use --" in str(error)
        result = run(system, order, observables=observables, **(way := {}))
    # Alone, the Hamiltonian is computed without the terms that cannot return to it.
    assert run(system, order, **way).hamiltonian == result.hamiltonian
    # A low order leaves room above rounding for a smaller alpha, where the next one fades.
    alphas = [alpha / 3 ** (4 - order) for alpha in ALPHAS]
    energies, values = np.array([misses(system, result, word, alpha) for alpha in alphas]).T
    assert_falls(energies, order + 1)
    # Where H0 leaves the levels degenerate, their states are known to one order less.
    assert_falls(values, order + bool(system.terms[0][0] == 0))


TRANSMONS = [Mode("b1", "boson", 4), Mode("b2", "boson", 4)]


@pytest.mark.parametrize(("method", "order"), [("kato", 3), ("schrieffer-wolff", 2)])
@pytest.mark.parametrize(
    ("tone", "resonances"), [(2.7, []), (1.52, ["b2=1.52"]), (1.5, []), (1.3, ["b1=b2=1.3"])]
)
def test_a_driven_subspace_has_a_static_hamiltonian(method, order, tone, resonances):
    """The third is the cross-resonance gate, whose exact resonance needs no declaration."""
    terms = [(0, 1, "N(b1)", None), (0, 1.5, "N(b2)", None), (1, 0.5, "b1† b2", None)]
    terms += [(0, -0.11, f"b{j}† b{j}† b{j} b{j}", None) for j in (1, 2)]
    terms += [(1, 0.6, "b1", (cos, tone, 0.3))]
    options = {"resonances": resonances, "subspace": ["b1<=1", "b2<=1"]}
    system = Driven(TRANSMONS, terms, 2 * pi / tone, options)
    result = run(system, order, method=method)
    errors = []
    for alpha in ALPHAS:
        (whole,) = propagator(system.hamiltonian(float(alpha)), [system.period])
        parts = (result.frame, result.hamiltonian.at(alpha))
        frame, effective = (expm(-1j * system.period * x.to_matrix()) for x in parts)
        ours, exact = np.linalg.eigvals(frame @ effective), np.linalg.eigvals(whole)
        errors.append(abs(ours[:, None] - exact).min(axis=1).max())
    assert_falls(errors, order + 1)


def test_an_observable_on_a_driven_subspace():
    terms = [(0, 1, "N(b)", None), (0, -0.11, "b† b† b b", None), (1, 0.6, "b", (sin, 1.04, 0))]
    options = {"resonances": ["b=1.04"], "subspace": "b<=1"}
    system = Driven([Mode("b", "boson", 6)], terms, 2 * pi / 1.04, options)
    result = run(system, 3, observables={"O": "b"})
    system.modes = [Mode("b", "qubit", 2)]
    assert_falls([misses(system, result, "b", alpha / 4)[1] for alpha in ALPHAS], 4)


def in_time(operator):
    """`to_matrix` as a quick function of the time."""
    terms = [operator.like([pair]) for pair in operator.coefficients.items()]
    matrices = np.array([term.to_matrix(t=0) for term in terms])
    frequencies = np.array([float(operator.space.frequency(x)) for x in operator.coefficients])
    return lambda t: np.tensordot(np.exp(1j * frequencies * t), matrices, 1)


QUBITS = [Mode("s1", "qubit", 2), Mode("s2", "qubit", 2)]


@pytest.mark.parametrize(
    ("tones", "resonances", "is_static"),
    [
        ((3.1, 4.37), [], True),
        ((3, 4.5), [], True),
        ((0.02, 3.3), ["0.02=0"], False),
        ((1.02, 0.99), ["s1=1.02", "s1=0.99"], False),
        ((1.02, 2.6), ["s1=1.02", "s1+s2=2.6"], True),
        ((0.51, 2.6), ["s1=2*0.51"], True),
    ],
)
def test_the_whole_evolution_under_two_tones(tones, resonances, is_static):
    """U(t, 0) = R(t) exp(iG(t)) V(t, 0) exp(−iG(0)), where the effective Hamiltonian makes V."""
    terms = [(0, 0.5, "sz1", None), (0, 0.8, "sz2", None), (1, 0.2, "sx1 sx2", None)]
    terms += [(1, 0.3, "sx1", (cos, tones[0], 0.2)), (1, 0.25, "sp1 sx2", (sin, tones[1], 0))]
    terms += [(1, 0.2, "sz1", (sin, tones[0], 0))]
    system, t = Driven(QUBITS, terms, 0, {"resonances": resonances}), 5.0
    result = run(system, 3, method="magnus", generator=True)
    whole = result.hamiltonian.at(1)
    assert is_static == np.allclose(whole.to_matrix(t=0), whole.to_matrix(t=1))
    errors = []
    for alpha in ALPHAS:
        effective, generator = result.hamiltonian.at(alpha), result.generator.at(alpha) * alpha
        (slow,) = propagator(in_time(effective), [t])
        ours = expm(-1j * t * result.frame.to_matrix()) @ expm(1j * generator.to_matrix(t=t))
        ours = ours @ slow @ expm(-1j * generator.to_matrix(t=0))
        errors.append(abs(ours - propagator(system.hamiltonian(float(alpha)), [t])[0]).max())
    assert_falls(errors, 4)
