"""`verify` on driven results: right ones pass, and each planted error fails at its order."""

import json
from dataclasses import replace
from functools import cache

import pytest
from support import cli

from kato_form import Scalar, block_diagonalize, verify
from kato_form.modes.space import Term

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")
CAT = "w*ad*a + alpha*(g*(a + ad)^3 + cos(wd*t + phi)*(a + ad))"
KERR = "ad*a + ad^2*a^2/7 + alpha*sin(1.01*t)*(a + ad)"
DUFFING = "(p^2 + q^2)/2 + alpha*(q^3 + q*cos(2*t))"
GATE = "N(b1) + 1.5*N(b2) - 0.11*(b1d^2*b1^2 + b2d^2*b2^2) + alpha*(b1d*b2 + b1*cos(1.5*t) + h.c.)"
TONES = "sz/2 + alpha*(cos({}*t)*sx + sin({}*t)*(sx + sz))"
OBSERVABLE = {"observables": {"x": "a"}}
EXTRAS = OBSERVABLE | {"generator": True, "integrals": {"n": "ad*a"}}
OF_QUBIT = {"generator": True, "observables": {"x": "sx"}, "integrals": {"n": "sz"}}
HALF = {"resonances": ["2*a=wd"]}
CASES = {
    "kato": (CAT, 2, HALF | EXTRAS),
    "van-vleck": (CAT, 3, HALF | {"method": "van-vleck"}),
    "least action": (DUFFING, 2, {"generator": True, "method": "schrieffer-wolff"}),
    "exact resonance": (DUFFING, 4, {}),
    "classical": (DUFFING, 3, {"classical": True, "generator": True, "observables": {"x": "q"}}),
    "fast": ("alpha*(p^2/2 + g*q^3*cos(w*t))", 3, {"method": "magnus", "generator": True}),
    "kerr": (KERR, 2, EXTRAS),
    "subspace": (KERR, 3, OBSERVABLE | {"resonances": ["a=1.01"], "subspace": "a<=2"}),
    "one state": (KERR, 2, OBSERVABLE | {"subspace": "a=1"}),
    "gate": (GATE, 2, {"subspace": ["b1<=1", "b2<=1"]}),
    "slow": (TONES.format(0.02, 3.3), 3, OF_QUBIT | {"resonances": ["0.02=0"]}),
    "commensurate": (TONES.format(4, 6), 3, OF_QUBIT),
    "commensurate states": (TONES.format(4, 6), 3, OF_QUBIT | {"method": "schrieffer-wolff"}),
    "beat": (TONES.format(1.02, 0.99), 3, OF_QUBIT | {"resonances": ["s=1.02", "s=0.99"]}),
    "mask": (TONES.format(1.02, 2.6), 3, {"keep": ["s=1.02"], "method": "van-vleck"}),
    "matrix": (([0, 1, "5/2"], [[0, "cos(t)", 1], ["cos(t)", 0, 2], [1, 2, 0]]), 3, {}),
}


@cache
def computed(case):
    source, order, options = CASES[case]
    return block_diagonalize(source, order, modes={"t": "time"}, workers=1, **options)


def with_change(series, order, change):
    """`change` gives a new term and coefficient for the last of this order."""
    term, value = max(series[order].coefficients.items(), key=lambda pair: pair[0])
    error = series[order].like([(term, -value), change(term, value)])
    return series.like(h + error if n == order else h for n, h in enumerate(series))


def slightly_more(term, value):
    return term, value * (1 + Scalar(1) / 10**30)


def next_harmonic(space):
    def change(term, value):
        (k, drive), factors = max(space.drives.items()), dict(term.factors)
        m, n = factors.pop(k, (0, 0))
        wave = [(k, drive.element(m - n + 1))] * (m - n != -1)
        return Term(term.half_hbar, (*factors.items(), *wave)), value

    return change


def top_order(series):
    return max(n for n, operator in enumerate(series) if operator)


@pytest.mark.parametrize("case", CASES)
def test_a_wrong_coefficient_or_harmonic_fails_at_its_order(case):
    result = computed(case)
    report = verify(result)
    assert report and "pole" not in str(report), report
    is_static = case not in ("slow", "beat")
    assert ("is static" if is_static else "depends on the time") in report.checked[0]
    order = top_order(result.hamiltonian)
    for change in (slightly_more, next_harmonic(result.frame.space)):
        wrong = replace(result, hamiltonian=with_change(result.hamiltonian, order, change))
        assert verify(wrong).first_wrong_order == order


@pytest.mark.parametrize("case", ["kato", "kerr", "commensurate"])
def test_the_micromotion_is_checked(case):
    result = computed(case)
    for change in (slightly_more, next_harmonic(result.frame.space)):
        for part in (
            {"generator": with_change(result.generator, 1, change)},
            {"observables": {"x": with_change(result.observables["x"], 1, change)}},
            {"integrals": {"n": with_change(result.integrals["n"], 1, change)}},
        ):
            assert verify(replace(result, **part)).first_wrong_order == 1


@pytest.mark.parametrize("case", ["van-vleck", "classical", "gate", "matrix"])
def test_a_wrong_frame_fails(case):
    result = computed(case)
    frame, (first, *later) = result.frame, result.hamiltonian
    assert frame
    for other in (frame * 0, -frame, frame * 3, frame + 1):
        assert not verify(replace(result, frame=other))
        # Even if order 0 makes up for it, the resonant terms then turn at the wrong rate.
        shifted = result.hamiltonian.like([first + frame - other, *later])
        assert not verify(replace(result, frame=other, hamiltonian=shifted))


def test_the_exact_check_and_set_values():
    assert verify(computed("kato"), thorough=True)
    assert verify(computed("kato").subs({"wd": "7/3", "w": 1, "phi": "pi/3"}))


def test_the_command_takes_declarations_for_a_bare_file(tmp_path):
    data = json.loads(computed("van-vleck").export("json"))
    del data["system"]
    (path := tmp_path / "bare.json").write_text(json.dumps(data))
    text = "w*ad*a + g*e*(a + ad)^3 + e*cos(wd*t + phi)*(a + ad)"
    options = ["--hamiltonian", text, "--small", "e", "--set", "e=1", "--resonance", "2*a=wd"]
    done = cli("verify", path, *options, "--mode", "t=time", "--parameter", "g")
    assert "PASSED through order 3." in done.stdout.splitlines()
