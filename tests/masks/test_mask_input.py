"""`--keep` and `--resonance auto`, from the user's text to stored results."""

from fractions import Fraction
from math import cos, sin, sqrt
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import kato_form
from kato_form.cli import main
from kato_form.input.loading import build_system
from kato_form.jobs.job import Job
from kato_form.programs.request import Request

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")

LOG = (Path(__file__).parents[1] / "input" / "data" / "two-modes-g16.log").read_text()
PAIR = "w*ad1*a1 + ad2*a2 + alpha*q1*q2^2"
MATRIX = ([0, 1, 3], [[0, 1, 1], [1, 0, 1], [1, 1, 0]])
EVERY = "auto:fermi-gap=200,martin=1,dd-gap=100,dd11=10,dd22=10"


def field(frequencies, potential):
    harmonic = (f"{w}*(p{k}^2 + q{k}^2)/2" for k, w in enumerate(frequencies, 1))
    return f"{' + '.join(harmonic)} + {potential}"


def kept(text, request=EVERY, order=2):
    system = build_system(text, order, parameters={"hbar": 1}, resonances=request)
    return list(map(system.partition.written, system.keep))


def command(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.parametrize(
    "term, share, name",
    [("q1*q2*q3", 64, "w1=w2+w3"), ("q1*q2^2/2", 256, "w1=2*w2")],
)
def test_the_thresholds_of_a_fermi_resonance(term, share, name):
    def found(gap, factor, request=EVERY, order=2):
        phi = round(factor * (share * gap**3) ** 0.25, 3)
        rest = 2000 if share == 256 else 2600
        return kept(field([rest + gap, 1000, 1600], f"alpha*{phi}*{term}"), request, order)

    assert found(199, 1.001) == found(199, 1.001, order=1) == [name]
    assert found(199, 0.999) == found(201, 2) == []
    assert found(201, 2, EVERY.replace("200", "202")) == [name]
    assert found(199, 1.001, EVERY.replace("martin=1", "martin=off")) == []


@pytest.mark.parametrize(
    "frequencies, name, element, setting",
    [
        ([1000, 1090, 1731], "w1=w2", ((1, 0, 0), (0, 1, 0)), "dd11"),
        ([1000, 1045, 1731], "2*w1=2*w2", ((2, 0, 0), (0, 2, 0)), "dd22"),
        ([1000, 1731, 1330], "w1+w2=2*w3", ((1, 1, 0), (0, 0, 2)), "dd22-combinations"),
        ([3731, 1000, 1700], "w1=2*w2+w3", ((1, 0, 0), (0, 2, 1)), "dd13"),
    ],
)
def test_a_darling_dennison_coupling_is_that_of_plain_second_order(
    frequencies, name, element, setting
):
    cubic = "30*q1^3 - 20*q1^2*q2 + 50*q1*q2*q3 + 40*q2^2*q3 + 25*q1*q3^2 + 15*q3*p2^2"
    text = field(frequencies, f"alpha*({cubic}) + alpha^2*(3*q1^2*q2^2 + 2*q1*q2*q3^2)")
    series = build_system(text, 2, parameters={"hbar": 1}).hamiltonian
    h0, h1, h2 = (operator.to_matrix(6) for operator in series)
    energies = h0.diagonal().real
    a, b = (np.ravel_multi_index(state, (6, 6, 6)) for state in element)
    paths = np.flatnonzero(h1[a] * h1[:, b])
    weights = sum(1 / (energies[x] - energies[paths]) for x in (a, b)) / 2
    coupling = abs(h2[a, b] + (h1[a, paths] * h1[paths, b] * weights).sum())

    def found(least):
        limits = {"dd11": "off", "dd22": "off", setting: f"{least:.9f}"}
        listed = ",".join(map("=".join, limits.items()))
        return kept(text, f"auto:fermi-gap=off,martin=1,dd-gap=100,{listed}")

    assert name in found(coupling * 0.9999) and name not in found(coupling * 1.0001)


def test_a_fermi_resonance_is_left_out_of_a_darling_dennison_coupling():
    # Through its denominator, the two overtones would be coupled by 15²/5.
    text = field([1000, 1001, 2006], "alpha*30*q3*(q1^2 + q2^2)")
    assert kept(text) == ["w3=2*w1", "w3=2*w2"]
    assert kept(text, EVERY.replace("martin=1", "martin=off")) == ["2*w1=2*w2"]


def test_the_components_of_a_degenerate_mode_are_kept_alike():
    text = field([2010, 1000, 1000], "alpha*30*q1*q2^2")
    assert kept(text) == ["w1=2*w2", "w1=w2+w3", "w1=2*w3"]


@pytest.mark.parametrize("angle", [0, 0.4, 0.785])
@pytest.mark.parametrize(
    "frequencies, term, setting, size, count",
    [
        # The overtone with l = 0 is (|2,0⟩ + |0,2⟩)/√2, and each of those is coupled by 30/2.
        ([2100, 1000, 1000], "alpha*30*q1*(q2^2 + q3^2)", "martin=1", 450**2 / 100**3, 3),
        ([2100, 1000, 1000], "alpha*30*q1*X^2", "martin=1", 15**4 / 100**3, 3),
        ([1040, 1000, 1000], "alpha^2*30*q1*X", "dd11=10", 15, 2),
        ([1040, 1000, 1000], "alpha^2*30*q1^2*(q2^2 + q3^2)", "dd22=10", 15 * sqrt(2), 3),
    ],
)
def test_a_degenerate_set_is_judged_as_a_whole(angle, frequencies, term, setting, size, count):
    text = field(frequencies, term.replace("X", f"({cos(angle):.6f}*q2 + {sin(angle):.6f}*q3)"))
    name = setting.partition("=")[0]
    below, above = (EVERY.replace(setting, f"{name}={size * x:.9f}") for x in (0.999, 1.001))
    assert (len(kept(text, below)), kept(text, above)) == (count, [])


def test_a_force_field_from_the_log_to_its_polyad(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("run.log").write_text(LOG.replace(" 900.00000", "1770.00000"))
    run = ("run", "--force-field", "run.log", "--order", 2, "--no-coriolis", "--workers", 1)
    assert "use --resonance auto" in command(*run).stderr
    done = command(*run, "--resonance", "auto", "--workdir", "work")
    assert "Kept w1 = 2*w2: Fermi, gap 60, coupling 62.625, Martin's test 71.21." in done.stdout
    assert "Warning" not in done.stderr
    assert "kept couplings" in command(*run, "--workdir", "work").stderr
    assert command("verify", "work").exit_code == 0

    # The textbook constants, without the fraction 1/(2 w2 - w1).
    (w1, w2), f111, f122, f1111, f1122 = (3600, 1770), -1200.6, 250.5, 480, -210.25
    x11 = f1111 / 16 - 5 * f111**2 / (48 * w1)
    x22 = -(f122**2) / 32 * (4 / w1 + 1 / (2 * w2 + w1))
    x12 = f1122 / 4 - f111 * f122 / (4 * w1) - f122**2 / (8 * (2 * w2 + w1))
    one, two = w1 + 2 * x11 + x12 / 2, 2 * w2 + 6 * x22 + x12
    half = sqrt((one - two) ** 2 / 4 + (f122 / 4) ** 2)
    found = kato_form.levels(kato_form.load("work"), 1, count=4)
    expected = [(one + two) / 2 - half, (one + two) / 2 + half]
    assert [level.above_lowest for level in found[2:]] == pytest.approx(expected, abs=1e-8)


def test_system_files_and_jobs(tmp_path):
    path = tmp_path / "molecule.toml"
    text = field([2010, 1000, 1500], "alpha*30*q1*q2^2")
    path.write_text(f'hamiltonian = "{text}"\nunit = "cm-1"\nresonances = "auto"\nkeep = ["w2=w3"]')
    system = build_system(path, 2, keep=(1, 0, -1))
    assert system.keep == ((1, -2, 0), (0, 1, -1), (1, 0, -1))
    assert build_system(path, 2, resonances="auto:fermi_gap=5").keep == ((0, 1, -1),)
    stored = Job(system, Request(2)).to_json()
    assert "system" not in stored and Job.from_json(stored).system.keep == system.keep
    path.write_text("[matrix]\nenergies = [0, 1]\nperturbation = [[0, 1], [1, 0]]\nkeep = [[1, 0]]")
    assert build_system(path, 1).keep == ((0, 1),)


def test_a_chain_keeps_every_pair():
    assert build_system(MATRIX, 1, keep="2,0,1").keep == ((0, 1), (0, 2), (1, 2))
    assert len(build_system(field([3, 4, 5], "alpha*q1"), 1, keep="w1=w2=w3").keep) == 3


def test_stored_results_and_later_values(tmp_path):
    kato_form.block_diagonalize(PAIR, 4, keep="1,-2", workers=1).save(tmp_path / "r.json")
    assert '"kato-form/2"' in (tmp_path / "r.json").read_text()
    result = kato_form.load(tmp_path / "r.json")
    direct = kato_form.block_diagonalize(PAIR, 4, keep="1,-2", parameters={"w": "21/10"}, workers=1)
    assert result.subs({"w": Fraction(21, 10)}).hamiltonian == direct.hamiltonian
    for format in ("text", "latex", "sympy", "mathematica", "form"):
        assert "Kept" in result.export(format)
    with pytest.raises(kato_form.InputError, match=r"resonance 2\*w1=4\*w2, which the result did"):
        result.subs({"w": 2})


def test_a_kept_entry_may_become_exactly_resonant():
    result = kato_form.block_diagonalize((["0", "d", "3"], MATRIX[1]), 3, keep="0,1", workers=1)
    exact = kato_form.block_diagonalize(([0, 0, 3], MATRIX[1]), 3, workers=1)
    assert result.subs({"d": 0}).hamiltonian == exact.hamiltonian
    assert kato_form.level_series(result.subs({"d": 1}), 2)[2] == Fraction(1, 3) + Fraction(1, 2)
    with pytest.raises(kato_form.InputError, match="states 1 and 2 get the same energy"):
        result.subs({"d": 3})


def test_a_lone_level_of_an_endless_block_has_a_series():
    text = "21*ad1*a1 + 10*ad2*a2 + alpha*(ad1^2*a2^3 + ad1^2*a2^4 + h.c.)"
    result = kato_form.block_diagonalize(text, 1, keep=["2,-3", "2,-4"], workers=1)
    assert kato_form.level_series(result, (0, 1)) == [10, 0]
    assert kato_form.level_series(result, (2, 0)) == [42, 0]


@pytest.mark.parametrize(
    "system, options, message",
    [
        (PAIR, {"keep": "1,-2", "algorithm": "bloch"}, "single couplings. Use --algorithm flow"),
        (PAIR, {"keep": "1,-2", "method": "schrieffer-wolff"}, "use --method kato, van-vleck or"),
        (PAIR, {"keep": "1,-2", "subspace": "a1=0"}, "cannot take a subspace"),
        (PAIR + " + ad1^2*a1^2", {"keep": "1,-2"}, "Use --resonance or --subspace"),
        (PAIR, {"keep": "1,-2,0"}, "one number for each mode"),
        (PAIR, {"keep": "auto"}, "auto goes with --resonance"),
        (MATRIX, {"keep": "0,3"}, "rows of this matrix are 0 to 2"),
        (MATRIX, {"keep": "1,1"}, "two or more different rows"),
        (MATRIX, {"resonances": "auto"}, "auto is for undriven harmonic oscillators"),
        ("ad*a + alpha*cos(3*t)*q", {"resonances": EVERY, "modes": {"t": "time"}}, "undriven"),
        ("henon", {"resonances": "auto"}, "thresholds in cm-1"),
        (PAIR, {"resonances": EVERY}, "use --set for w"),
        ("water", {"resonances": "auto:marten=2"}, "martin"),
        ("water", {"resonances": "auto:martin=-2"}, "not negative"),
        ("water", {"resonances": "auto:martin=2,martin=3"}, "sets martin twice"),
    ],
)
def test_refusals(system, options, message):
    with pytest.raises(kato_form.InputError, match=message):
        kato_form.block_diagonalize(system, 2, **options)


def test_no_connecting_generator():
    with pytest.raises(kato_form.InputError, match="needs whole blocks"):
        kato_form.connecting_generator(build_system(PAIR, 1, keep="1,-2"), 1, "q1^2", None)
