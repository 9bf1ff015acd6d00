"""`--digits`, held to exact runs and to NumPy."""

import json
import shutil
import warnings
from fractions import Fraction

import numpy as np
import pytest
import sympy
from support import DATA, cli, cli_error

import kato_form
from kato_form import InputError, KatoFormWarning

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")
KERR = "5.1*N(a) - 0.21*N(a)^2 + 6.3*N(b) + alpha*0.37*(a + a†)*(b + b†)"
DRIVEN = "1.3*sz + alpha*g*cos(0.77*t + 0.3)*sx"


def assert_close(found, exact, digits):
    for ours, theirs in zip(found, exact, strict=True):
        ones = dict.fromkeys(theirs.parameters, 1)
        matrices = [x.subs(ones) for x in (ours - theirs, theirs)]
        quanta = {"a": 2, "b": 1}
        miss, size = (
            [abs(complex(v.at_quanta(quanta))) for v in x.coefficients.values()] for x in matrices
        )
        assert max(miss, default=0) <= 10.0 ** (2 - digits) * max(size, default=0)


@pytest.mark.parametrize(
    ("system", "options"),
    [
        ("henon", {"algorithm": "projector"}),
        ("henon", {"method": "magnus", "generator": True, "observables": {"x": "q1*p2"}}),
        ("henon", {"algorithm": "explicit", "classical": True}),
        ("quartic", {"algorithm": "hypervirial"}),
        ("(p1^2 + q1^2)/2 + sqrt(2)*(p2^2 + q2^2)/2 + alpha*q1*q2^2/7", {"algorithm": "flow"}),
        (KERR, {}),
        (DRIVEN, {"modes": {"t": "time"}}),
        (
            ([0, 0.11, 1.3], [[1, 0.3j, 2], [-0.3j, 0, 1], [2, 1, 0]]),
            {"blocks": [0, 0, 1], "method": "schrieffer-wolff"},
        ),
    ],
)
def test_floating_point_gives_the_exact_result_rounded(system, options, tmp_path):
    exact = kato_form.block_diagonalize(system, 4, workers=1, **options)
    found = kato_form.block_diagonalize(system, 4, workers=1, digits=30, **options)
    assert (found.digits, exact.digits) == (30, None)
    assert found.hamiltonian[0] == exact.hamiltonian[0]
    assert_close(found.hamiltonian, exact.hamiltonian, 30)
    assert_close(found.generator or (), exact.generator or (), 30)
    for name, series in exact.observables.items():
        assert_close(found.observables[name], series, 30)
    found.save(tmp_path / "result.json")
    assert kato_form.load(tmp_path / "result.json") == found


def test_what_cancels_exactly_leaves_no_term():
    found = kato_form.block_diagonalize("henon", 12, digits=8, workers=1)
    reference = json.loads((DATA / "henon-kato-12.json").read_text())["hamiltonian"]
    assert sum(map(len, found.hamiltonian)) == len(reference)


def test_a_measured_matrix_has_numpys_eigenvalues():
    random = np.random.default_rng(5)
    energies, half = np.arange(12) + random.random(12) / 2, random.normal(size=(12, 12))
    result = kato_form.block_diagonalize((energies, half + half.T), 8, digits=16, workers=1)
    found = result.hamiltonian.at(Fraction(1, 500)).to_matrix().diagonal()
    exact = np.linalg.eigvalsh(np.diag(energies) + (half + half.T) / 500)
    np.testing.assert_allclose(found, exact, rtol=0, atol=1e-13)


def test_long_exact_numbers_are_announced():
    random = np.random.default_rng(5)
    system = np.arange(130) + random.random(130) / 9, np.ones((130, 130))
    with warnings.catch_warnings():
        warnings.simplefilter("error", KatoFormWarning)
        with pytest.raises(KatoFormWarning, match="--digits"):
            kato_form.block_diagonalize(system, 4)


def test_every_output_says_that_it_is_inexact(tmp_path):
    path = tmp_path / "quartic.json"
    cli(
        "run",
        "--hamiltonian",
        "(p^2 + q^2)/2 + alpha*q^4/3000",
        "--order",
        3,
        "--digits",
        5,
        "-o",
        path,
    )
    data = json.loads(path.read_text())
    assert (data["format"], data["digits"]) == ("kato-form/2", 5)
    # Bender and Wu's −21/8 and 333/16, over powers of 3000.
    shown = {"text": "2.9167e-7", "json": "-2.9167e-7", "sympy": "Float('2.9167e-7', 5)"}
    for form, number in shown.items():
        assert number in cli("series", path, "--level", 0, "--format", form).stdout
    for form in ("text", "latex", "sympy", "mathematica", "form"):
        assert "inexact" in cli("show", path, "--format", form).stdout
    assert "inexact" in cli("spectrum", path, "--alpha", 1).stderr
    names = {}
    exec(kato_form.load(path).export("sympy"), names)
    assert names["hamiltonian"].has(sympy.Float)
    assert kato_form.load(path).hamiltonian.to_sympy().has(sympy.Float)
    listed = cli("levels", path, "--alpha", 1, "--count", 1, "--format", "json").stdout
    (level,) = json.loads(listed)["levels"]
    right = 0.5 + 0.75 / 3000 - 21 / 8 / 3000**2 + 333 / 16 / 3000**3 - 30885 / 128 / 3000**4
    assert json.loads(listed)["digits"] == 5
    assert abs(level["energy"] - right) <= level["error"]


def test_a_level_that_needs_exact_degeneracies_has_no_series():
    with pytest.raises(InputError, match="without --digits"):
        kato_form.level_series(kato_form.block_diagonalize("henon", 2, digits=9), "3:1")


def test_a_work_folder_keeps_its_precision(tmp_path):
    kato_form.block_diagonalize("henon", 2, digits=40, workdir=tmp_path, algorithm="flow")
    further = kato_form.block_diagonalize("henon", 4, digits=40, workdir=tmp_path, algorithm="flow")
    assert further.provenance["reused_steps"]
    assert_close(further.hamiltonian, kato_form.block_diagonalize("henon", 4).hamiltonian, 40)
    with pytest.raises(InputError, match="number of digits"):
        kato_form.block_diagonalize("henon", 4, workdir=tmp_path)


@pytest.mark.parametrize(
    ("system", "digits", "words"), [("rabi", 16, "--set"), ("henon", 0, "from 1 to")]
)
def test_what_floating_point_cannot_do_is_refused(system, digits, words):
    assert words in cli_error("run", "--system", system, "--order", 2, "--digits", digits)


@pytest.mark.skipif(not shutil.which("tform"), reason="needs Debian's FORM")
def test_a_form_without_floats_is_named():
    message = cli_error("run", "--system", "henon", "--order", 2, "--digits", 9, "--form", "tform")
    assert "needs FORM 5" in message
