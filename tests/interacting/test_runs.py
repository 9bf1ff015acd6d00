"""Restart, workers, system files and emitted programs for Bloch's recursion."""

import subprocess

import pytest
from support import cli

import kato_form
from kato_form.form.discovery import find_form
from kato_form.form.settings import Settings

KERR = "5*N(a) - 3*N(a)*(N(a) - 1)/11 + 7*N(b) + g*(a†*b + h.c.) + g*(a + a†)"
CASES = [
    {"generator": True, "integrals": {"n": "N(b)"}},
    {"subspace": "a<=1", "method": "schrieffer-wolff"},
]


def run(**options):
    return kato_form.block_diagonalize(KERR, 2, small="g", observables={"x": "a"}, **options)


def series(result):
    return result.hamiltonian, result.generator, result.observables, result.integrals


@pytest.mark.parametrize("options", CASES)
def test_a_run_goes_on_where_it_stopped(options, tmp_path):
    whole = run(workdir=tmp_path, workers=1, **options)
    (tmp_path / "result.json").unlink()
    for checkpoint in sorted((tmp_path / "checkpoints").iterdir())[::2]:
        checkpoint.unlink()
    resumed = run(workdir=tmp_path, workers=1, **options)
    assert resumed.algorithm == "bloch" and resumed.provenance["reused_steps"] > 0
    assert series(resumed) == series(whole) == series(kato_form.load(tmp_path))
    assert series(run(workers=2, **options)) == series(whole)


def test_a_work_folder_is_not_reused_for_another_subspace(tmp_path):
    run(workdir=tmp_path, subspace="a=0")
    with pytest.raises(kato_form.KatoFormError):
        run(workdir=tmp_path, subspace="a=1")


def test_a_system_file_names_its_subspace(tmp_path):
    path = tmp_path / "kerr.toml"
    path.write_text(f'hamiltonian = "{KERR}"\nsmall = "g"\nsubspace = ["a<=1"]\n', "utf-8")
    assert kato_form.block_diagonalize(path, 2).hamiltonian == run(subspace="a<=1").hamiltonian


def test_an_emitted_program_runs(tmp_path):
    system = ["--hamiltonian", "5*N(a) + 2*N(a)^2 + alpha*(a + a†)", "--subspace", "a=1"]
    cli("emit", *system, "--order", 2, "-o", tmp_path / "kerr.frm")
    form = [find_form(Settings()), "kerr.frm"]
    printed = subprocess.run(form, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "hamiltonian(2)" in printed


def test_a_single_state_keeps_hbar_in_its_file(tmp_path):
    result = kato_form.block_diagonalize("(p^2 + q^2)/2 + alpha*(q^4 + q^2)", 1, subspace="a=0")
    result.save(tmp_path / "ground.json")
    # <q^4> = 3 hbar^2/4 and <q^2> = hbar/2.
    assert kato_form.level_series(kato_form.load(tmp_path / "ground.json"), 0, hbar=2) == [1, 4]
