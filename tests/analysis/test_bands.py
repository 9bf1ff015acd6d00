"""Spectra, against plain diagonalization and against Gaussian's printed values."""

import csv
import json
import random
from functools import reduce
from itertools import combinations_with_replacement

import numpy as np
import pytest
from click.testing import CliRunner
from molecule_files import polynomial, tensor, write_cfour

from kato_form import InputError, KatoFormWarning, block_diagonalize, levels, spectrum
from kato_form.cli import main
from kato_form.input.loading import build_system

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")
FREQUENCIES = [2010, 1000]
FERMI = {(0, 1, 1): 30, (0, 0, 0): -40, (0, 0, 1): 15, (1, 1, 1): 10, (0, 0, 1, 1): 1.5}
DIPOLE = {"z": {(0,): 0.05, (1,): 0.02, (1, 1): 0.002, (0, 1): -0.001, (0, 0, 1): 0.0001}}
# The usual 42.2561 km/mol for a slope of 1 D/(Å √u) is this for ν|μ|², in cm⁻¹ and e·a0.
KM_PER_MOL = 42.2561 * 2.541746**2 / 16.857629


def by_label(found):
    return {band.label: band for band in found.bands}


def command(*words, status=0):
    done = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done.stderr if status else done.stdout


def diagonalized(hamiltonian, operator):
    energies, vectors = np.linalg.eigh(hamiltonian)
    return energies - energies[0], abs(vectors.conj().T @ operator @ vectors[:, 0]) ** 2


@pytest.fixture(scope="module")
def fermi(tmp_path_factory):
    folder = write_cfour(tmp_path_factory.mktemp("fermi"), FREQUENCIES, FERMI, DIPOLE)
    result = block_diagonalize(folder, 2, resonances="auto", workers=1)
    result.save(folder / "result.json")
    return result, folder / "result.json"


@pytest.fixture(scope="module")
def exact():
    lower, one = np.diag(np.sqrt(np.arange(1, 12)), 1), np.eye(12)
    q = [np.kron(lower + lower.T, one) / 2**0.5, np.kron(one, lower + lower.T) / 2**0.5]

    def taylor(derivatives):
        return sum(
            value * reduce(np.matmul, [q[k] for k in key]) / np.prod(range(1, rank + 1))
            for rank in range(1, 5)
            for key, value in np.ndenumerate(tensor(derivatives, rank, 2))
        )

    harmonic = np.diag(np.indices((12, 12)).reshape(2, -1).T @ FREQUENCIES)
    energies, strengths = diagonalized(harmonic + taylor(FERMI), taylor(DIPOLE["z"]))
    return energies, KM_PER_MOL * energies * strengths


def test_a_fermi_pair_shares_its_intensity_as_in_a_diagonalization(fermi, exact):
    bands = by_label(spectrum(fermi[0], polyads="whole"))
    assert list(bands) == ["2(1)", "2(2)", "1(1)", "1(1)+2(1)", "1(2)"]
    for label, place in (("2(1)", 1), ("2(2)", 2), ("1(1)", 3), ("1(1)+2(1)", 5), ("1(2)", 7)):
        assert bands[label].energy == pytest.approx(exact[0][place], abs=0.01)
        assert bands[label].intensity == pytest.approx(exact[1][place], rel=2e-3, abs=2e-4)
    assert 0.2 < bands["1(1)"].mixing["2(2)"] == pytest.approx(bands["2(2)"].mixing["1(1)"])
    assert not any(band.is_cut for band in bands.values())


def test_polyads_are_cut_at_two_quanta_by_default(fermi):
    cut, whole = (by_label(spectrum(fermi[0], polyads=x)) for x in (None, "whole"))
    assert [label for label, band in cut.items() if band.is_cut] == ["1(1)+2(1)", "1(2)"]
    assert cut["1(1)"].energy == pytest.approx(whole["1(1)"].energy)
    assert cut["1(2)"].energy == pytest.approx(whole["1(2)"].deperturbed)


@pytest.mark.parametrize(
    ("seed", "method", "order"), [(1, "kato", 2), (2, "van-vleck", 2), (3, "kato", 1)]
)
def test_the_dipoles_moments_are_those_of_the_exactly_transformed_operator(
    tmp_path, seed, method, order
):
    draw = random.Random(seed)

    def drawn(ranks, scale):
        keys = (key for n in ranks for key in combinations_with_replacement(range(3), n))
        return {key: draw.randint(-99, 99) * scale for key in keys}

    constants, dipole = drawn((3, 4), 1), drawn((1, 2, 3), 1 / 1024)
    result = block_diagonalize(
        write_cfour(tmp_path, [2903, 1409, 1531], constants, {"x": dipole}),
        order,
        method=method,
        keep=["w1=w2+w3", "w2=w3"],
        observables={"exact": polynomial(dipole, lambda rank: rank - 1)},
        workers=1,
    )
    ours, theirs = (spectrum(result, quanta=3, observable=x, alpha=0.5) for x in (None, "exact"))
    expected = [KM_PER_MOL * band.energy * band.intensity for band in theirs.bands]
    assert [band.intensity for band in ours.bands] == pytest.approx(expected, rel=1e-5, abs=1e-12)
    assert sum(x > 1e-6 for x in expected) >= (19 if order == 2 else 9)


def carbon_dioxide(path, cubic, quartic):
    """The constants of two Gaussian 16 runs in github.com/qiskit-community/qiskit-nature."""
    tables = {
        "QUADRATIC": {"1 1": 1409.20235, "2 2": 2526.46159, "3a 3a": 462.61566, "3b 3b": 462.61566},
        "CUBIC": {"1 1 1": -260.36071, "2 2 1": -498.9444}
        | dict(zip(["3a 3a 1", "3a 3b 1", "3b 3b 1"], cubic, strict=True)),
        "QUARTIC": {"1 1 1 1": 40.39063, "2 2 1 1": 79.08068, "2 2 2 2": 154.78015}
        | {f"{x} {x} 1 1": -67.10879 for x in ("3a", "3b")}
        | {f"{x} {x} 2 2": -163.29426 for x in ("3a", "3b")}
        | {"3a 3a 3a 3a": quartic[0], "3b 3b 3b 3b": quartic[0], "3a 3a 3b 3b": quartic[1]}
        | {"3a 3a 3a 3b": quartic[2], "3a 3b 3b 3b": -quartic[2]},
    }
    lines = ["Rotor Type : Linear Molecule", "Ax I J Zeta(I,J)", "x 3a 2 0.735077"]
    lines += ["x 3b 2 -0.677983", "y 3a 2 -0.677983", "y 3b 2 -0.735077", "z 3a 3b 1.0"]
    for title, rows in tables.items():
        lines.append(f": {title} FORCE CONSTANTS IN NORMAL MODES :")
        lines += [f"{modes} {value:.5f} 0.0 0.0" for modes, value in rows.items()]
        lines.append(f"Num. of derivatives larger than 0.371D-04: {len(rows)}")
    path.write_text("\n".join([*lines, "0.280393D+06,0.280393D+06,0.764714D-27 /"]))
    return path


@pytest.mark.parametrize(
    ("cubic", "quartic", "change", "printed"),
    [
        (
            (241.4078, 0, 241.4078),
            (224.24248, 113.5736, 63.74314),
            "63.743",
            (1402.219, 2477.945, 475.169, 961.895, 963.271, 1883.692),
        ),
        (
            (239.87769, 74.25095, 12.93985),
            (220.54851, 117.26759, 66.77089),
            "226.94",
            (1403.126, 2477.810, 474.517, 959.862, 961.349, 1884.855),
        ),
    ],
)
def test_carbon_dioxide_has_gaussians_bands(tmp_path, cubic, quartic, change, printed):
    with pytest.warns(KatoFormWarning, match=f"restored. The largest change is {change} "):
        result = block_diagonalize(carbon_dioxide(tmp_path / "log", cubic, quartic), 2, workers=1)
    found = spectrum(result)
    bands = by_label(found)
    labels = "1(1)", "2(1)", "3(1,+1)", "3(2,+2)", "3(2,0)", "1(1)+3(1,-1)"
    assert [bands[label].energy for label in labels] == pytest.approx(printed, abs=2e-3)
    assert bands["3(2,-2)"].energy == pytest.approx(printed[3], abs=2e-3)
    assert (bands["3(2,-2)"].l, bands["3(2,0)"].kind, found.watson) == (-2, "overtone", 0)
    assert not any(band.polyad or band.intensity for band in found.bands)


def test_a_run_names_the_bend_as_the_spectrum_does_and_misses_its_components(tmp_path):
    log = carbon_dioxide(tmp_path / "log", (241.4078, 0, 241.4078), (224.2, 113.6, 0))
    run = ("run", "--force-field", log, "--order", 1, "--workers", 1, "--keep", "w1=2*w3")
    text = " ".join(command(*run).split())
    assert "w3 is 3a, w4 is 3b." in text and "w1 = 2*w3, which mixes 1(1) with 3a(2)." in text
    assert "Add --keep 'w1=w3+w4' --keep 'w1=2*w4'" in text
    assert "components" not in command(*run, "--keep", "w1=w3+w4", "--keep", "2*w4=w1")
    automatic = build_system(log, 2, resonances="auto:fermi-gap=500,martin=0.1")
    assert "Kept w1 = w3 + w4, which mixes 1(1) with 3a(1)+3b(1): the same set." in automatic.notes


@pytest.mark.parametrize("polyads", ["cut", "whole"])
def test_listing_only_fundamentals_keeps_their_fermi_resonance(fermi, exact, polyads):
    bands = by_label(spectrum(fermi[0], quanta=1, polyads=polyads))
    assert list(bands) == ["2(1)", "1(1)"]
    assert bands["1(1)"].energy == pytest.approx(exact[0][3], abs=0.01)
    assert bands["1(1)"].intensity == pytest.approx(exact[1][3], rel=2e-3)


def test_a_band_below_the_ground_state_has_no_intensity(tmp_path):
    # The fundamental gains φ/8, which takes it to −100.
    folder = write_cfour(tmp_path, [2010, 100], {(0, 0, 0): 0, (1, 1, 1, 1): -1600}, DIPOLE)
    found = spectrum(block_diagonalize(folder, 2, workers=1), quanta=1)
    assert [band.intensity is None for band in found.bands] == [True, False]
    assert "broken down" in " ".join(found.warnings)
    assert ["2(1)", "100.000", "-100.000"] in map(str.split, found.export().splitlines())
    assert [label.get_text() for label in found.plot().axes[0].texts] == ["1(1)"]


def test_a_window_may_run_from_high_to_low(fermi):
    figure = spectrum(fermi[0]).plot(window=(4000, 400))
    assert {axes.get_xlim() for axes in figure.axes} == {(4000, 400)}


def test_a_linear_molecule_from_cfour(tmp_path):
    dipole = {"x": {(0,): 0.1}, "y": {(1,): 0.1}}
    constants = {(0, 0, 2): 0, (2, 2, 2, 2): 0}
    folder = write_cfour(tmp_path, [700, 700, 2000], constants, dipole, first=6)
    pairs = [(axis, i, j) for axis in (1, 2, 3) for i, j in ((7, 6), (8, 6), (8, 7))]
    rows = (f"{axis} {i} {j} {float((axis, i) == (3, 7))}\n" for axis, i, j in pairs)
    (folder / "coriolis").write_text("".join(rows))
    (folder / "out").write_text(
        "Be, B0 AND B-B0 SHIFTS (CM-1)\n ---\n Be  1.5  1.5\n B0  1.4  1.4\n"
    )
    result = block_diagonalize(folder, 2, workers=1)
    assert "w1 is 1a, w2 is 1b." in " ".join(result.system.notes)
    bands = by_label(spectrum(result))
    energies = [bands[x].energy for x in ("1(1,-1)", "1(2,0)", "1(2,+2)")]
    assert energies == pytest.approx([700 + 1.5, 1400, 1400 + 4 * 1.5])
    assert bands["1(1,-1)"].intensity == pytest.approx(KM_PER_MOL * 701.5 * 0.1**2 / 2, rel=1e-5)


def test_watsons_term_is_in_the_zero_point_energy(tmp_path):
    folder = write_cfour(tmp_path, [1000, 2500], {(0, 0, 0): 0, (0, 0, 0, 0): 64})
    (folder / "coriolis").write_text("1 8 7 0.0\n2 8 7 0.0\n3 8 7 0.0\n")
    (folder / "out").write_text("Be, B0 AND B-B0 SHIFTS (CM-1)\n ---\n Be  2.0  4.0  10.0\n")
    found = spectrum(block_diagonalize(folder, 2, workers=1))
    assert found.zero_point_energy == pytest.approx(1750 + 64 / 32 - 16 / 4)


def test_an_observable_of_a_qubit_in_a_cavity():
    text = "2*a†a + 2*sz/2 + g*(a + a†)*sx"
    result = block_diagonalize(text, 4, small="g", observables={"x": "a + a†"}, workers=1)
    found = spectrum(result, observable="x", parameters={"g": "1/50"})
    lower = np.diag(np.sqrt(np.arange(1, 10)), 1)
    field, free = np.kron(lower + lower.T, np.eye(2)), np.add.outer(2 * np.arange(10), [-1, 1])
    coupling = np.kron(lower + lower.T, [[0, 1], [1, 0]])
    energies, strengths = diagonalized(np.diag(free.ravel()) + coupling / 50, field)
    assert [band.energy for band in found.bands] == pytest.approx(energies[1:5], abs=1e-8)
    assert [band.intensity for band in found.bands] == pytest.approx(strengths[1:5], abs=1e-7)


def test_a_matrix_starts_from_its_lowest_row():
    free, coupling = np.diag([3, 0, 1]), np.array([[0, 1j, 2], [-1j, 1, 1], [2, 1, 0]])
    probe = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    result = block_diagonalize((free, coupling), 4, observables={"x": probe}, workers=1)
    found = spectrum(result, observable="x", alpha=0.01)
    energies, strengths = diagonalized(free + coupling / 100, probe)
    assert [found.ground, *by_label(found)] == ["row(1)", "row(2)", "row(0)"]
    assert [band.energy for band in found.bands] == pytest.approx(energies[1:], abs=1e-8)
    assert [band.intensity for band in found.bands] == pytest.approx(strengths[1:], abs=1e-7)


@pytest.mark.parametrize("subspace", [None, "a+b<=2"])
def test_gaps_that_depend_on_the_state(subspace):
    text = "5*a†a - a†^2*a^2/7 + 6*b†b + alpha*(a + a†)*(b + b†)"
    result = block_diagonalize(text, 2, subspace=subspace, workers=1)
    ground, *others = (float(level.energy) for level in levels(result, "1/100", count=6))
    found = spectrum(result, alpha="1/100")
    assert [x.energy for x in found.bands] == pytest.approx([x - ground for x in others], abs=1e-6)


def test_the_command_writes_tables_and_plots(fermi, exact, tmp_path):
    path = fermi[1]
    bands = json.loads(command("spectrum", path, "--format", "json"))["bands"]
    assert [band["energy"] for band in bands[:3]] == pytest.approx(exact[0][1:4], abs=0.01)
    command("spectrum", path, "-o", tmp_path / "bands.csv")
    rows = list(csv.DictReader((tmp_path / "bands.csv").read_text().splitlines()))
    assert [(x["label"], float(x["intensity"])) for x in rows] == [
        (x["label"], x["intensity"]) for x in bands
    ]
    text = " ".join(command("spectrum", path).split())
    assert f"1(1) 2010.000 {bands[2]['energy']:.3f} {bands[2]['intensity']:.4f} 1 " in text
    assert f"{bands[2]['mixing']['2(2)']:.1%} 2(2)" in text
    command("spectrum", path, "-o", tmp_path / "bands.svg", "--width", 2, "--window", 1900, 2100)
    picture = (tmp_path / "bands.svg").read_text()
    assert "2(2)" in picture and "1(2)" not in picture


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--observable q", "no observable q, only mu_x, mu_y, mu_z"),
        ("--quanta 0", "quanta must be a whole number"),
        ("-o bands.doc", "cannot tell a format"),
        ("-o bands.png --format csv", "leave out --format"),
        ("--width 5", "are for plots"),
        ("-o bands.png --width -1", "width must be positive"),
        ("-o bands.png --window 1 2", "no band with any intensity"),
        ("-o bands.png --window 5 5", "two different, finite energies"),
        ("-o result.json", "the result being read"),
    ],
)
def test_bad_requests(fermi, monkeypatch, words, cause):
    monkeypatch.chdir(fermi[1].parent)
    assert cause in command("spectrum", "result.json", *words.split(), status=1)


def test_a_dipole_refuses_a_transformation_that_it_cannot_follow(fermi):
    result = block_diagonalize(fermi[1].parent, 1, uniqueness="q1^2", workers=1)
    with pytest.raises(InputError, match="cannot follow --uniqueness"):
        spectrum(result)


def test_a_driven_system_is_refused():
    result = block_diagonalize("sz/2 + g*cos(3*t)*sx", 1, small="g", modes={"t": "time"}, workers=1)
    with pytest.raises(InputError, match="quasi-energies"):
        spectrum(result, parameters={"g": 0.1})
