"""Results, system files and site configurations of the first release open and work."""

import json
import re
import shutil

import pytest
import sympy
from released import cases
from released.cases import FROZEN, words

import kato_form

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")
ANSWERS = json.loads((FROZEN / "answers.json").read_text())
# What a new run may word, choose or record differently.
FREE = {"algorithm", "warnings", "provenance", "notes", "source"}


def frozen(name):
    return FROZEN / "results" / f"{name}.json"


def by_value(data, key=None):
    if isinstance(data, dict):
        return {name: by_value(item, name) for name, item in data.items()}
    if isinstance(data, list):
        return [by_value(item) for item in data]
    if key == "coefficient":
        return sympy.cancel(sympy.sympify(data, {"E": sympy.Symbol("E")}))
    return data


def assert_holds(new, old, free=()):
    """Keys may be added; terms and values stay the same."""
    for key in old.keys() - set(free):
        if isinstance(old[key], dict):
            assert_holds(new[key], old[key], free)
        else:
            assert new[key] == old[key], key


@pytest.mark.parametrize("name", cases.RESULTS)
def test_a_result_opens_whole_and_is_saved_again(name, command, tmp_path):
    old = json.loads(frozen(name).read_text())
    result = kato_form.load(frozen(name))
    assert (result.method, result.order) == (old["method"], old["order"])
    assert sum(map(len, result.hamiltonian)) == len(old["hamiltonian"]) > 0
    result.save(tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_text())
    assert again["format"] == "kato-form/1"
    assert_holds(again, old)
    assert_holds(json.loads(command("show", frozen(name), "--format", "json")), old)
    assert "H̃ =" in command("show", frozen(name))
    assert f"PASSED through order {old['order']}." in command("verify", frozen(name)).splitlines()


@pytest.mark.parametrize("name", cases.RESULTS)
def test_the_same_input_gives_the_same_terms(name, command):
    new = json.loads(command("run", *words(cases.RESULTS[name][0]), "--format", "json"))
    old = json.loads(frozen(name).read_text())
    # Symbolic gaps are kept apart, so their coefficients are compared by value.
    assert_holds(*(by_value(x) if name == "symbolic" else x for x in (new, old)), FREE)


@pytest.mark.parametrize("name", cases.RESULTS)
def test_a_saved_system_runs_again(name):
    old = kato_form.load(frozen(name))
    generator = old.generator is not None
    new = kato_form.block_diagonalize(old.system, old.order, method=old.method, generator=generator)
    for part in ("hamiltonian", "generator", "observables", "integrals"):
        assert getattr(new, part) == getattr(old, part)


@pytest.mark.parametrize("name", [n for n, case in cases.RESULTS.items() if case[1] is not None])
def test_levels_and_series(name, command):
    values = cases.RESULTS[name][1]
    found = json.loads(command(*cases.levels_command(frozen(name), values), "--format", "json"))
    energies = [level["energy"] for level in found["levels"]]
    # Loosely, since where a sum is cut may change. The series pins the coefficients.
    assert energies == pytest.approx(ANSWERS[f"levels {name}"], abs=1e-5)
    series = command(*cases.series_command(frozen(name), values), "--format", "json")
    assert_holds(json.loads(series), ANSWERS[f"series {name}"])


@pytest.mark.parametrize("name", cases.ANSWERS)
def test_other_commands_give_the_same_json(name, command, tmp_path):
    shutil.copytree(FROZEN / "results", tmp_path / "results")
    found = json.loads(command(*words(cases.ANSWERS[name]), "--format", "json"))
    assert_holds(found, ANSWERS[name])


def body(export):
    """Without comments, notes, imports and declarations of functions, which may all grow."""
    prose = r"(#( |$)|\* |\(\* |(System|Method|Algorithm):|from |CFunctions |\\usepackage)"
    export = re.sub(r"(?m)^(Note|Warning):.*(\n {6,}.*)*", "", export)
    return [line for line in export.splitlines() if line and not re.match(prose, line)]


@pytest.mark.parametrize("format", cases.EXPORTS)
@pytest.mark.parametrize("name", cases.EXPORTED)
def test_exports(name, format, command):
    old = body((FROZEN / "exports" / f"{name}.{format}").read_text("utf-8"))
    assert len(old) > 5
    assert body(command("show", frozen(name), "--format", format, "--full")) == old
    assert body(kato_form.load(frozen(name)).export(format, full=True)) == old


def test_the_ending_chooses_the_format(command, tmp_path):
    endings = {"txt": "text", "tex": "latex", "py": "sympy", "frm": "form"}
    for ending, format in (endings | {"m": "mathematica", "wl": "mathematica"}).items():
        command("show", frozen("henon"), "-o", tmp_path / f"h.{ending}")
        old = (FROZEN / "exports" / f"henon.{format}").read_text("utf-8")
        assert body((tmp_path / f"h.{ending}").read_text("utf-8")) == body(old)


@pytest.mark.parametrize("name", cases.BUILT_IN.split())
def test_a_built_in_name_means_what_it_did(name):
    copy, named = (
        kato_form.block_diagonalize(source, 2, workers=1)
        for source in (FROZEN / "built-in" / f"{name}.toml", name)
    )
    assert (named.system.hamiltonian, named.hamiltonian) == (
        copy.system.hamiltonian,
        copy.hamiltonian,
    )
    assert any(list(named.hamiltonian)[1:])


SITE = {
    "slurm": [
        "#SBATCH --cpus-per-task=2",
        "#SBATCH --mem=2048M",
        "#SBATCH --time=24:00:00",
        "#SBATCH --partition=long",
        "#SBATCH --account=chem-042",
        "#SBATCH --qos=normal",
        "#SBATCH --mail-type=FAIL",
        "# site: kato-form 1 2 0 2048 24:00:00 120",
        "# site: long chem-042 --qos=normal,--mail-type=FAIL 'export SITE=ready'"
        " /opt/site/bin/python",
    ],
    "pbs": [
        "#PBS -l select=1:ncpus=3:mem=2048mb",
        "#PBS -l walltime=02:00:00",
        "#PBS -q common",
        "#PBS -A chem-043",
        "#PBS -m n",
    ],
}


@pytest.mark.parametrize("scheduler", SITE)
def test_a_site_configuration(scheduler, command, tmp_path, monkeypatch):
    monkeypatch.setenv("KATO_FORM_CONFIG", "site.toml")
    job = ("--system", "henon", "--order", 2, "--workdir", tmp_path / "job", "--dry-run")
    lines = command("submit", "--scheduler", scheduler, *job).splitlines()
    assert {*SITE[scheduler], "export SITE=ready"} <= set(lines)
    assert any(line.startswith("exec /opt/site/bin/python ") for line in lines)
    assert json.loads((tmp_path / "job/cluster/1/plan.json").read_text())["max_requeues"] == 7


def test_a_sites_launcher_starts_its_parform(tmp_path, monkeypatch):
    monkeypatch.setenv("KATO_FORM_CONFIG", "site.toml")
    for name in ("launcher", "parform"):
        path = tmp_path / "input" / name
        path.write_text('#!/bin/sh\nprintf "%s\\n" "$@" > "$0.called"\nexit 1\n')
        path.chmod(0o755)
    with pytest.raises(kato_form.FormError):
        kato_form.block_diagonalize("henon", 2, mpi_ranks=3)
    called = (tmp_path / "input" / "launcher.called").read_text().splitlines()
    assert called[:3] == ["-n", "3", str(tmp_path / "input" / "parform")]
