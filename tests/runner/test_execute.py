"""Steps, checkpoints and folders, with real FORM."""

import random
import shutil
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from toy_programs import (
    computed,
    each_tform,
    eventually,
    expected_powers,
    needs_proc,
    needs_tform,
    powers,
    program,
    run,
)

from kato_form.errors import InputError, KatoFormWarning
from kato_form.form.buffers import setup_lines
from kato_form.form.discovery import find_form
from kato_form.form.folders import read_progress
from kato_form.form.runner import execute
from kato_form.form.settings import Progress, Settings


@each_tform
@pytest.mark.parametrize("workers", [1, 2, 5])
def test_steps_arrive_in_order(form, workers):
    values, execution = run(powers(30), form=form, workers=workers)
    assert values == expected_powers(30)
    assert execution.form_version.startswith("TFORM ")
    assert (execution.workers, execution.reused_steps) == (workers, 0)


@needs_tform
def test_plain_form_by_name(monkeypatch):
    monkeypatch.setenv("PATH", "/usr/bin")
    values, execution = run(powers(3), form="form")
    assert values == expected_powers(3)
    assert execution.form_version.startswith("FORM ")
    assert execution.workers == 1


def test_progress_runs_from_start_to_end(tmp_path):
    seen = []
    run(program("Local E# = x;", "Local E# = (1 + x)^9;"), seen.append, workdir=tmp_path)
    assert seen[-1] == read_progress(tmp_path) == Progress("toy", 1, 10, 2, 2)
    counts = [progress.finished_steps for progress in seen]
    assert counts == sorted(set(counts))


@needs_proc
def test_peak_memory_is_that_of_form():
    small = run(powers(2))[1].peak_memory
    large = run(program("Local E# = sum_(j, 1, 500000, x^j);\n.sort\nid x^j? = 1;"))[1].peak_memory
    assert small < 30e6
    assert large > 500_000 * 32


def test_a_busy_callback_does_not_hold_form_up(tmp_path):
    chatter = "#do n = 1, 5000\n#message far more than a terminal buffers\n#enddo\nLocal E# = 1;"
    callers = set()

    def wait_for_the_last_step(*_):
        callers.add(threading.current_thread())
        eventually((tmp_path / "checkpoints" / "k2.step").exists)

    toy = program("Local E# = 1;", chatter, "Local E# = 1;")
    execute(toy, Settings(workdir=tmp_path), on_step=wait_for_the_last_step)
    assert callers == {threading.current_thread()}


def test_finished_steps_are_restored_and_form_need_not_start(tmp_path):
    run(powers(4), workdir=tmp_path)
    values, execution = run(powers(7), workdir=tmp_path)
    assert (values, execution.reused_steps) == (expected_powers(7), 4)
    assert computed(tmp_path) == [f"k{n}" for n in range(7)]
    log = (tmp_path / "form.log").read_bytes()
    values, again = run(powers(7), workdir=tmp_path)
    assert (values, again.reused_steps) == (expected_powers(7), 7)
    assert again.form_version == execution.form_version
    assert (tmp_path / "form.log").read_bytes() == log


def test_any_damage_to_a_checkpoint_is_found_and_mended(tmp_path):
    run(powers(4), workdir=tmp_path)
    path = tmp_path / "checkpoints" / "k1.step"
    good, rng = path.read_bytes(), random.Random(1)
    spoiled = [b"", good.replace(b"9*x", b"8*x"), good + b"id x = 0;\n"]
    spoiled.append(path.with_name("k2.step").read_bytes())
    for place in rng.sample(range(len(good)), 8):
        spoiled += [good[:place], good[:place] + bytes([good[place] ^ 1]) + good[place + 1 :]]
    for content in spoiled:
        path.write_bytes(content)
        with pytest.warns(KatoFormWarning, match=r"k1.step \(toy, order 1\) is damaged"):
            values, execution = run(powers(4), workdir=tmp_path)
        assert (values, execution.reused_steps) == (expected_powers(4), 3)
        assert path.read_bytes() == good


def test_an_unsealed_file_is_not_trusted(tmp_path):
    (tmp_path / "checkpoints").mkdir()
    (tmp_path / "checkpoints" / "k0.part").write_text("Local E0 = 4*x;\n* end of step\n")
    assert run(powers(2), workdir=tmp_path)[0] == expected_powers(2)


@each_tform
def test_little_memory_spills_into_an_awkward_scratch_folder(form, tmp_path):
    scratch, workdir = tmp_path / "é: scratch 'a' $(b)", tmp_path / "wörk: `dir`\n2"
    look = "#system ls scratch/0/ > ../seen\n"
    text = (
        "Local F = sum_(j, 1, 400, x^j)*sum_(k, 1, 2500, y^k);\n.sort\n"
        f"{look}id x^j? = 1;\nid y^j? = 1;\n.sort\nLocal E# = F;"
    )
    values, _ = run(program(text), form=form, scratch=scratch, workdir=workdir, memory=70 << 20)
    assert values == ["1000000"]
    assert ".sc" in (workdir / "seen").read_text()
    # To look, FORM forks, and for a moment its copy would count as more memory.
    _, execution = run(program(text.replace(look, "")), form=form, scratch=scratch, memory=70 << 20)
    assert execution.peak_memory < 70 << 20
    assert not list(scratch.iterdir())


@each_tform
def test_runs_at_once_in_threads_share_a_scratch_folder(form, tmp_path):
    with ThreadPoolExecutor(3) as pool:
        runs = list(pool.map(lambda n: run(powers(n), form=form, scratch=tmp_path), (40, 50, 60)))
    assert [values for values, _ in runs] == [expected_powers(n) for n in (40, 50, 60)]
    assert not list(tmp_path.iterdir())


def test_relative_folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run(powers(2), workdir="w", scratch="s")[0] == expected_powers(2)
    assert sorted(path.name for path in (tmp_path / "w").iterdir()) == [
        "checkpoints",
        "form.log",
        "program.frm",
        "progress.json",
    ]


def test_stale_scratch_goes_but_not_that_of_a_folder_it_was_copied_from(tmp_path):
    workdir, copy, scratch = tmp_path / "w", tmp_path / "copy", tmp_path / "scratch"
    saved = tmp_path / "saved"

    def copy_the_living_run(*_):
        shutil.copytree(scratch, saved)
        (copy / "running-12345678").mkdir(parents=True)
        (copy / "running-12345678" / "scratch").symlink_to(next(scratch.iterdir()))
        run(powers(1), workdir=copy)
        assert list(scratch.iterdir())

    settings = Settings(workdir=workdir, scratch=scratch)
    run(powers(1), workdir=workdir)
    execute(powers(1), settings, on_step=copy_the_living_run)
    # As a power cut would have left it, under this release and under the first.
    for place in (workdir / "running-12345678", workdir / "checkpoints"):
        shutil.copytree(saved, scratch, dirs_exist_ok=True)
        place.mkdir(exist_ok=True)
        (place / "scratch").symlink_to(next(scratch.iterdir()))
        run(powers(1), workdir=workdir)
        assert not [*scratch.iterdir(), *workdir.glob("running-*")]


def test_variables_in_the_scratch_folder_are_expanded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOCAL", str(tmp_path / "disk"))
    monkeypatch.setenv("JOB", "7")
    (tmp_path / "US$10").mkdir()
    for scratch in ("$LOCAL/job-${JOB}", "US$10/$JOB"):
        run(powers(1), scratch=scratch)
    made = {str(path.relative_to(tmp_path)) for path in tmp_path.rglob("*")}
    assert made == {"disk", "disk/job-7", "US$10", "US$10/7"}
    with pytest.raises(InputError, match=r"needs \$NO_SUCH_DISK, which is not set"):
        run(powers(1), scratch="$NO_SUCH_DISK/x")


def test_a_scratch_that_is_a_file_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="file: it is not a folder"):
        run(powers(1), scratch=tmp_path / "file")


@each_tform
def test_the_users_form_setup_is_ignored(form, tmp_path, monkeypatch):
    (tmp_path / "form.set").write_text("CommentChar %\nNonsense 1\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FORMSETUP", str(tmp_path / "form.set"))
    monkeypatch.setenv("FORMTMP", "/no/such:folder")
    monkeypatch.setenv("FORM_commentchar", "%")
    monkeypatch.setenv("FORM_threads", "7")
    values, execution = run(powers(3), form=form)
    assert (values, execution.workers) == (expected_powers(3), 2)


def test_setup_lines_let_plain_tform_hold_long_terms(tmp_path):
    toy = program("Local E# = f(sum_(j, 1, 9000, x^j));")
    toy = type(toy)(toy.preamble, toy.steps, term_bytes=300_000)
    (tmp_path / "toy.frm").write_text(setup_lines(toy) + toy.text())
    subprocess.run([find_form(Settings()), "toy.frm"], cwd=tmp_path, check=True, timeout=60)
    written = "".join((tmp_path / "k0.part").read_text().split())
    assert "+x^8999+x^9000)" in written
