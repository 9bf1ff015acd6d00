"""`levels`, `series` and `plot` under a drive, against the integrated propagator.

KATO_FORM_RANDOM_SYSTEMS=200 runs the whole campaign, and `pytest -s` prints its figures.
"""

import json
import os
from dataclasses import replace
from functools import cache
from math import cos, pi, sin
from random import Random

import numpy as np
import pytest
import sympy
from click.testing import CliRunner
from drives.propagation import Driven, drawn, propagator
from modes.matrices import Mode

import kato_form
from kato_form import InputError, KatoFormWarning
from kato_form.cli import levels, main, series

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")
FIRST = int(os.environ.get("KATO_FORM_RANDOM_SEED", "1"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("KATO_FORM_RANDOM_SYSTEMS", "4")))
# The levels of a boson in the propagator. The first size tells how good the second is.
SIZES = (16, 22) if len(SEEDS) > 10 else (6, 8)
TIME = {"t": "time"}
ROUNDING = 2e-11


def run(system, order, **options):
    options |= system.options | {"modes": system.declarations, "workers": 1}
    return kato_form.block_diagonalize(system.text, order, **options)


@cache
def typed(text, order, *resonances, **observables):
    options = {"resonances": resonances, "observables": observables, "workers": 1}
    return kato_form.block_diagonalize(text, order, modes=TIME, **options)


def misses(system, result, found, alpha):
    """From each level to the nearest quasi-energy of a Floquet state that shares its main state."""
    (whole,) = propagator(system.hamiltonian(alpha), [system.period])
    phases, floquet = np.linalg.eig(whole)
    quanta = list(map(tuple, system.space.quanta))
    subspace = result.system.subspace
    inside = [x for x in quanta if not subspace or subspace.holds((*x, 0))]
    sizes = [mode.size for k, mode in enumerate(system.modes) if mode.infinite and not subspace]
    turning = result.frame.to_matrix(sizes or 1).diagonal().real
    distances = []
    for level in found:
        ours = np.exp(-1j * system.period * (level.energy + turning[inside.index(level.state)]))
        shares = abs(floquet[quanta.index(level.state)]) ** 2
        akin = phases[shares >= min(level.weight / 4, shares.max())]
        distances.append(abs(np.angle(akin / ours)).min() / system.period)
    return np.array(distances)


def assert_true(system, order, alpha, count, *, tight=30, resum="none", **options):
    result = run(system, order, **options)
    found = kato_form.levels(result, alpha, count=count, resum=resum)
    ratios = misses(system, result, found, alpha) / [x.error + ROUNDING for x in found]
    assert len(found) == count and all(x.trusted for x in found), found
    assert 1 / tight < ratios.max() <= 1, ratios
    return found


def resized(system, size):
    return replace(system, modes=[replace(x, size=size) if x.infinite else x for x in system.modes])


def oscillator(size, tone, terms, **options):
    return Driven(
        [Mode("b", "boson", size)], [(0, 1, "N(b)", None), *terms], 2 * pi / tone, options
    )


def varied(seed):
    """Those of `drawn`, some cut to a subspace; and Kerr oscillators pumped near ω or 2ω."""
    random, system = Random(f"varied {seed}"), drawn(seed)
    if seed % 5 == 4:
        quanta, kerr = random.choice([1, 2]), random.choice([-0.1, 0.1])
        tone = round(quanta * (1 + random.choice([0, 0.002, -0.01, 0.04])), 3)
        terms = [(1, kerr, "b† b† b b", None), (random.choice([1, 2]), 0.05, "b† b b", None)]
        terms += [(1, round(random.uniform(0.1, 1), 2), "b " * quanta, (cos, tone, 0.4))]
        return oscillator(9, tone, terms, resonances=[f"{quanta}*b={tone}"])
    if system.modes[0].infinite and system.terms[-4][2].count("N(") == 2:
        system.options["subspace"] = ["b<=1"]
    return system


def compared(seed):
    """The levels, and the true error over the estimate for those that can be measured."""
    random, system = Random(-seed), varied(seed)
    alpha, order = round(10 ** random.uniform(-2.3, -0.5), 4), random.randint(1, 5)
    result = run(system, order)
    found = kato_form.levels(result, alpha, count=3, resum=random.choice(["none", "pade"]))
    sizes = SIZES if system.modes[0].infinite else [0]
    coarse, *_, true = [misses(resized(system, n), result, found, alpha) for n in sizes] * 2
    measured = zip(found, true, ROUNDING + 3 * abs(coarse - true), strict=True)
    return found, [miss / x.error for x, miss, noise in measured if x.trusted and miss > 10 * noise]


def test_errors_hold_and_are_tight():
    outcomes = {seed: compared(seed) for seed in SEEDS}
    found, ratios = ([x for pair in outcomes.values() for x in pair[k]] for k in (0, 1))
    trusted = sum(x.trusted for x in found)
    print(
        f"\n{len(SEEDS)} systems, {trusted} of {len(found)} levels trusted, "
        f"{sum(bool(x.basis) for x in found)} in a truncated basis, {len(ratios)} measurable. "
        f"True error over estimate: median {np.median(ratios):.2f}, worst {max(ratios):.2f}."
    )
    assert {seed: x for seed, x in outcomes.items() if max(x[1], default=0) > 1} == {}
    assert trusted > 0.6 * len(found) and np.median(ratios) > 0.1


QUBIT = [Mode("s", "qubit", 2)]


def test_a_three_photon_resonance_past_the_order_is_in_the_error():
    """The Stark shift tunes the qubit to it, and order 3 then moves the levels most."""
    terms = [(0, 0.5, "sz", None), (1, 0.5, "sx", (cos, 0.333483, 0))]
    found = assert_true(Driven(QUBIT, terms, 2 * pi / 0.333483), 2, 0.02, 2, tight=8)
    assert found[0].error > 10 * 0.02**4


def test_commensurate_tones_and_resummation():
    terms = [(0, 0.5, "sz", None), (1, 0.5, "sx", (cos, 3, 0.2)), (1, 0.4, "sp", (sin, 4.5, 0))]
    system = Driven(QUBIT, [*terms, (1, 0.3, "sz", (cos, 3, 0))], 2 * pi / 1.5)
    found = assert_true(system, 6, 0.4, 2, resum="pade")
    assert found[0].modulo == (3, 4.5) and found[0].frame == "the laboratory frame"


def test_a_cross_resonance_gate_in_its_subspace():
    terms = [(0, 1, "N(b1)", None), (0, 1.5, "N(b2)", None), (1, 0.5, "b1† b2", None)]
    terms += [(0, -0.11, f"b{j}† b{j}† b{j} b{j}", None) for j in (1, 2)]
    terms += [(1, 0.6, "b1", (cos, 1.5, 0.3))]
    modes = [Mode("b1", "boson", 4), Mode("b2", "boson", 4)]
    system = Driven(modes, terms, 2 * pi / 1.5, {"subspace": ["b1<=1", "b2<=1"]})
    found = assert_true(system, 2, 0.02, 4)
    assert [x.state[0] for x in found] == [0, 1, 0, 1] and found[0].listed == "continued"


def test_a_pole_is_left_out():
    result = typed("ad*a - 0.1*ad^2*a^2 + alpha*cos(0.6*t)*(a + ad)", 1)
    with pytest.warns(KatoFormWarning, match=r"\|2>: left out, because .* meets a pole"):
        assert [x.label for x in kato_form.levels(result, 0.01, count=3)] == ["|0>", "|1>", "|4>"]


def test_a_kerr_cat_is_listed_from_the_top_in_pairs():
    terms = [(1, -0.25, "b† b† b b", None), (1, 3, "b b", (cos, 2, 0))]
    found = assert_true(oscillator(22, 2, terms), 2, 0.004, 4)
    energies = [x.energy for x in found]
    assert found[0].listed == "highest" and energies == sorted(energies, reverse=True)
    # At first order, H = −K (a†² − β²)(a² − β²) + K β⁴, with K = α/2 and β² = 3.
    assert energies[:2] == pytest.approx([0.004 * 4.5] * 2, rel=0.05)
    assert found[0].modulo == (1,) and "b† b" in found[0].frame


@pytest.mark.parametrize(("tone", "listed"), [(1, "highest"), (0.96, "continued")])
def test_a_duffing_oscillator_near_resonance(tone, listed):
    """Detuned, the top of its spectrum is at five quanta, and the vacuum is a level far below."""
    terms = [(1, -0.1, "b† b† b b", None), (1, 0.2, "b", (cos, tone, 0))]
    system = oscillator(12, tone, terms, resonances=[f"b={tone}"])
    found = assert_true(system, 2, 0.02, 2)
    assert found[0].listed == listed and (tone == 1 or found[0].state == (0,))


def test_a_particle_in_a_paul_trap():
    """q'' + 2α² cos(2t) q = 0 is Mathieu's equation, and the levels are (n + ½) times its
    characteristic exponent."""
    result = typed("alpha*(p^2/2 + q^2*cos(2*t))", 5)
    found = kato_form.levels(result, 0.5, count=2)
    (whole,) = propagator(lambda t: 0.5j * np.array([[0, 1], [-2 * cos(2 * t), 0]]), [pi])
    exponent = np.arccos(whole.trace().real / 2) / pi
    for n, level in enumerate(found):
        assert abs(level.energy - (n + 0.5) * exponent) < level.error < exponent / 10
        assert level.trusted and level.basis


def test_a_spectrum_without_bound_states_does_not_settle():
    with pytest.warns(KatoFormWarning, match="every level: it does not settle"):
        found = kato_form.levels(typed("ad*a + alpha*cos(t)*(a + ad)", 1), 0.01, count=2)
    assert not any(level.trusted for level in found)


FORCED = "(p^2 + q^2)/2 + alpha*F*q*cos(w*t)"


def cli(module, *words):
    # Click caches a command's help option, so without the group's settings -h is lost for good.
    return CliRunner().invoke(module.command, list(map(str, words)), **main.context_settings)


def test_a_forced_oscillator_from_the_command_line(tmp_path):
    """It moves as q = −αF cos(wt)/(1 − w²), and each level by −α²F²/(4 (1 − w²))."""
    typed(FORCED, 2, x="q").save(path := tmp_path / "forced.json")
    values = ["--set", "F=2", "--set", "w=3", "--hbar", "1/2"]
    text = cli(levels, path, "--alpha", 0.1, *values).stdout
    assert "Quasi-energies" in text and "in the laboratory frame, modulo 1.5." in text
    found = json.loads(cli(levels, path, "--alpha", 0.1, *values, "--format", "json").stdout)
    for n, level in enumerate(found["levels"]):
        assert level["energy"] == pytest.approx((n + 0.5) / 2 + 0.01 / 8, abs=1e-14)
        assert level["state"] == [n] and level["error"] < 1e-12
    assert "--set w=VALUE" in str(cli(levels, path, "--alpha", 0.1, "--set", "F=1").exception)

    def written(*options):
        done = cli(series, path, *options, "--format", "sympy")
        return sympy.sympify(done.stdout), done.stderr

    level, note = written("--level", "a=2")
    assert sympy.simplify(level - sympy.sympify("5/2 - alpha**2*F**2/(4*(1 - w**2))")) == 0
    assert "quasi-energy in the laboratory frame, modulo w" in note
    motion = sympy.sympify("-alpha*F*cos(w*t)/(1 - w**2)")
    assert sympy.simplify(written("--element", "x", 1, 1)[0] - motion) == 0
    at_two, _ = written("--element", "x", 1, 1, "--set", "t=2")
    assert sympy.simplify(at_two - motion.subs("t", 2)) == 0


def test_the_series_of_a_level_in_an_infinite_block():
    """With the resonance kept, the forced oscillator's levels lose w for each quantum."""
    found = kato_form.level_series(typed(FORCED, 2, "a=w"), 2)
    expected = ["5/2 - 2*w", "0", "-F**2/(4*(1 - w**2))"]
    for ours, theirs in zip(found, expected, strict=True):
        assert sympy.simplify(ours.to_sympy() - sympy.sympify(theirs)) == 0
    with pytest.raises(InputError, match=r"infinite.*`kato-form levels` finds"):
        kato_form.level_series(typed("ad*a + alpha*cos(t)*(a + ad)", 1), 0)


def test_a_hamiltonian_that_depends_on_time_has_elements_but_no_levels():
    result = typed("sz/2 + alpha*cos(0.01*t)*(sz + sx)", 1, "0.01=0", z="sz")
    for call in (kato_form.levels, kato_form.level_series):
        with pytest.raises(InputError, match="still depends on time, at the frequency 1/100"):
            call(result, 1)
    with pytest.warns(KatoFormWarning, match="depends on time"):
        assert kato_form.matrix_element(result, "z", 1, 1) == [1, 0]
    element = kato_form.matrix_element(result, "H", 1, 1, parameters={"t": 7})
    assert float(element[1]) == pytest.approx(cos(0.07))


def test_a_plot_of_an_infinite_block():
    result = typed(FORCED, 2, "a=w")
    figure = kato_form.plot(result, alpha=0.1, parameters={"F": 1, "w": 0.9}, count=1)
    (axes,) = figure.axes
    alphas, energies = axes.lines[0].get_data()
    np.testing.assert_allclose(energies, 0.5 - alphas**2 / (4 * (1 - 0.81)), atol=1e-10)
    assert axes.get_ylabel() == "quasi-energy" and "modulo 0.9" in figure.get_suptitle()
