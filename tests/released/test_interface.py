"""Names, signatures, commands and options may be added, but never taken away or changed."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest
from released import surface
from released.cases import FROZEN

import kato_form
from kato_form import BosonOperator, MatrixOperator, Scalar, Series

API = json.loads((FROZEN / "api.json").read_text())
NAMES = API.pop("__all__")
COMMANDS = json.loads((FROZEN / "commands.json").read_text())


def result(name):
    return kato_form.load(FROZEN / "results" / f"{name}.json")


def test_every_name_is_public():
    assert len(NAMES) == 24
    assert set(NAMES) <= set(kato_form.__all__)
    assert [name for name in NAMES if not hasattr(kato_form, name)] == []


def test_signatures():
    now = surface.signatures()
    faults = {name: surface.broken_parameters(old, now[name]) for name, old in API.items()}
    assert faults == {name: [] for name in API}


@pytest.mark.parametrize("name", COMMANDS)
def test_options(name):
    assert surface.broken_options(COMMANDS[name], surface.options(name)) == []


def test_every_command_but_job_is_listed(command):
    listed = {line.split()[0] for line in command("--help").splitlines() if line.strip()}
    assert set(COMMANDS) - listed == {"", "job"}
    assert command("--version").split()[-1] == kato_form.__version__


@pytest.mark.parametrize(
    ("later", "faults"),
    [
        (lambda a, b=1, new=0, *, c=2, other=3: 0, []),
        (lambda a=0, b=1, c=2: 0, []),
        (lambda a, b=1: 0, ["c is gone"]),
        (lambda a, new=0, b=1, *, c=2: 0, ["b has moved"]),
        (lambda a, *, b=1, c=2: 0, ["b is now KEYWORD_ONLY"]),
        (lambda a, b=5, *, c=2: 0, ["b has the default 5, not 1"]),
        (lambda a, b=1, *, c=2, new: 0, ["new is required"]),
    ],
)
def test_the_pins_tell_an_added_parameter_from_a_break(later, faults):
    old = surface.parameters(lambda a, b=1, *, c=2: 0)
    assert surface.broken_parameters(old, surface.parameters(later)) == faults


@pytest.mark.parametrize(
    ("change", "faults"),
    [
        ({"choices": ["kato", "van-vleck", "magnus", "bloch"]}, []),
        ({"choices": ["kato", "magnus"]}, ["--method has changed its choices"]),
        ({"default": "magnus"}, ["--method has changed its default"]),
        ({"required": True}, ["--method is required"]),
    ],
)
def test_the_pins_tell_an_added_choice_from_a_break(change, faults):
    old = COMMANDS["run"]
    assert surface.broken_options(old, old | {"--method": old["--method"] | change}) == faults
    assert surface.broken_options({"-x": old["--method"]}, {}) == ["-x is gone"]


@pytest.mark.parametrize("owner", surface.MEMBERS)
def test_members(owner):
    value = {
        "Result": result("henon"),
        "Series": result("henon").hamiltonian,
        "BosonOperator": result("henon").hamiltonian[2],
        "MatrixOperator": result("matrix").hamiltonian[2],
        "Scalar": Scalar(2),
    }[owner]
    assert isinstance(value, getattr(kato_form, owner))
    assert isinstance(value, kato_form.Operator) == owner.endswith("Operator")
    assert [name for name in surface.MEMBERS[owner].split() if not hasattr(value, name)] == []


def test_errors():
    for error, base in [
        (kato_form.KatoFormError, Exception),
        (kato_form.InputError, kato_form.KatoFormError),
        (kato_form.InputError, ValueError),
        (kato_form.FormError, kato_form.KatoFormError),
        (kato_form.FormTimeoutError, kato_form.FormError),
        (kato_form.KatoFormWarning, UserWarning),
    ]:
        assert issubclass(error, base)
    with pytest.raises(kato_form.InputError):
        kato_form.block_diagonalize("p^2 +", 2)
    with pytest.raises(kato_form.FormError):
        kato_form.block_diagonalize("henon", 2, form="./absent")


def test_exit_statuses(command):
    assert command("show", "absent.json", status=1) == command("show", status=2) == ""


def test_keywords_that_say_how_form_runs(tmp_path):
    how = {"workers": 1, "form": None, "memory": "1G", "scratch": tmp_path, "timeout": "1h"}
    how["mpi_ranks"] = None
    run = kato_form.block_diagonalize("henon", 2, workdir=tmp_path / "work", **how)
    assert run.hamiltonian == result("explicit").hamiltonian
    assert {"form", "workers", "seconds", "peak_memory", "reused_steps"} <= set(run.provenance)
    assert kato_form.apply("P", "H0", run.system, 0, **how)[0] == run.hamiltonian[0]
    number = BosonOperator(1, dict.fromkeys(result("ladder").hamiltonian[0].terms, 1))
    assert kato_form.connecting_generator("quartic", 1, "ad*a", 0, **how)[0] == number
    assert kato_form.formula("hamiltonian", 1, **how).terms[0] == (1, "P", 1)


def test_keys_of_terms_are_tuples_with_named_fields():
    second = result("henon").hamiltonian[2]
    (key,) = (key for key in second.terms if key == (2, (2, 0), (0, 2)))
    assert isinstance(key, tuple)
    assert (key.hbar, key.create, key.annihilate) == tuple(key)
    assert second.terms[2, (2, 0), (0, 2)] == Fraction(-7, 12)
    assert BosonOperator(2, second.terms) == BosonOperator(size=2, terms=second.terms.items())
    assert BosonOperator(2, second.terms) == second == second.dagger()
    assert (second.size, len(second)) == (2, 8)
    position = result("operators").observables["x"][0]
    assert position.terms[Fraction(1, 2), (1,), (0,)] == Scalar(2) ** Fraction(-1, 2)

    first = result("matrix").system.hamiltonian[1]
    (key,) = (key for key in first.terms if key == (2, 3))
    assert isinstance(key, tuple)
    assert (key.row, key.column, first.terms[2, 3]) == (2, 3, 3)
    assert MatrixOperator(4, first.terms) == first
    assert first.to_matrix()[0].tolist() == [1, 2, 1j, 1]


def test_arithmetic():
    series = result("quartic").hamiltonian
    free, first = series[0], series[1]
    assert Series([free, first]) == series.truncated(1)
    assert (series.order, len(series), list(series)[1]) == (4, 5, first)
    assert series.truncated(1).at(2) == free + 2 * first
    assert (series * series - series)[1] == 2 * free * first - first
    assert (free**2 / 2).to_matrix(2).diagonal().tolist() == pytest.approx([1 / 8, 9 / 8])
    assert free.commutator(first) == 0
    root = Scalar(8) ** Fraction(-1, 2)
    assert (str(root), root.is_rational, root.imag) == ("sqrt(2)/4", False, 0)
    assert (root * root).as_fraction() == Fraction(1, 8)
    assert float(root) == pytest.approx(8**-0.5)


def test_the_system_of_a_result():
    system = result("oscillators-file").system
    assert (system.name, tuple(system.frequencies)) == ("bend", (Fraction(201, 100), 1))
    assert isinstance(system.hamiltonian, Series)
    assert {type(note) for note in system.notes} == {str}
    assert tuple(result("matrix-file").system.energies) == (0, Fraction(1, 100), 5)
    symbolic = result("symbolic")
    assert symbolic.hamiltonian.parameters == {"m", "w", "E"}
    assert symbolic.subs({"m": 2, "w": "7/5"}).hamiltonian.parameters == {"E"}


def test_a_result_can_be_built_and_replaced():
    henon = result("henon")
    bare = kato_form.Result("kato", 4, henon.hamiltonian)
    assert (bare.generator, bare.system, dict(bare.observables)) == (None, None, {})
    report = kato_form.verify(bare, system=henon.system, thorough=True, seed=1)
    assert (bool(report), report.passed, report.first_wrong_order) == (True, True, None)
    assert (report.order, bool(report.checked), list(report.not_checked)) == (4, True, [])
    assert str(report).splitlines()[0] == "PASSED through order 4."
    doubled = Series([*henon.hamiltonian.truncated(3), henon.hamiltonian[4] * 2])
    report = kato_form.verify(replace(henon, hamiltonian=doubled))
    assert (bool(report), report.passed, report.first_wrong_order) == (False, False, 4)


@pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")
def test_levels_and_their_series(command):
    fields = {"energy", "error", "label", "name", "state", "weight", "order", "trusted", "warning"}
    quartic = result("quartic")
    (level,) = kato_form.levels(quartic, 0.001, count=1)
    assert isinstance(level, kato_form.Level) and fields <= set(dir(level))
    assert (level.label, level.name, tuple(level.state)) == ("|0>", "|0>", (0,))
    assert level.energy == pytest.approx(0.5 + 0.001 * 3 / 4, abs=1e-5)
    arguments = ("levels", FROZEN / "results" / "quartic.json", "--alpha", 0.001, "--format")
    assert fields <= set(json.loads(command(*arguments, "json"))["levels"][0])
    assert fields - {"state"} <= set(command(*arguments, "csv").splitlines()[0].split(","))
    assert kato_form.level_series(quartic, 0)[:2] == [Fraction(1, 2), Fraction(3, 4)]
    element = kato_form.matrix_element(result("operators"), "x", 0, 1)
    assert element[0] == Scalar(2) ** Fraction(-1, 2)


def test_a_formula():
    formula = kato_form.formula("hamiltonian", 2)
    last = formula.terms[-1]
    assert (last.order, last.word, last.coefficient) == last == (2, "PLS", Fraction(-1, 2))
    assert (formula.name, formula.order) == ("hamiltonian", 2)
    assert "- 1/2 P L S" in map(str.strip, formula.to_text().splitlines())
    assert r"\bigl(- \tfrac{1}{2} P L S\bigr)" in formula.to_latex()
    assert json.loads(formula.to_json())["terms"][-1]["coefficient"] == "-1/2"


def test_anharmonic_constants():
    constants = kato_form.anharmonic_constants(result("gaussian"))
    saved = json.loads((FROZEN / "results" / "gaussian.json").read_text())["spectroscopy"]
    assert tuple(constants.frequencies) == (3600, 900)
    assert [list(map(float, row)) for row in constants.x] == saved["anharmonic_constants"]
    assert list(map(float, constants.fundamentals)) == saved["fundamentals"]
    assert float(constants.zero_point_energy) == saved["zero_point_energy"]
    assert constants.deperturbed is False
