"""Runs that meet: in one work folder where locks do not hold, or over shared checkpoints."""

import errno
import fcntl
import json
import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from toy_programs import computed, eventually, expected_powers, powers, program, run

from kato_form import block_diagonalize
from kato_form.errors import FormError, InputError, KatoFormWarning
from kato_form.form import heartbeat
from kato_form.form.failures import FormTimeoutError
from kato_form.input.loading import build_system
from kato_form.jobs.job import Job
from kato_form.jobs.status import folder_status
from kato_form.jobs.workfolder import join_checkpoints, open_workfolder
from kato_form.programs.request import Request


def no_locks(*_):
    raise OSError(errno.ENOLCK, "No locks available")


@pytest.fixture
def job():
    return Job(build_system("quartic", 2), Request(2))


def change(path, silent_for=0, **fields):
    path.write_text(json.dumps(json.loads(path.read_text()) | fields))
    os.utime(path, (time.time() - silent_for,) * 2)


def state(folder):
    return folder_status(folder)[0].state


@pytest.mark.parametrize("flock", [lambda *_: None, no_locks], ids=["local", "missing"])
def test_a_live_run_is_known_without_locks(flock, job, tmp_path, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", flock)
    folder = tmp_path / "run"
    with open_workfolder(folder, job):
        assert state(folder) == "running"
        with pytest.raises(InputError, match=f"in use by another run .process {os.getpid()} on"):
            block_diagonalize("quartic", 2, workdir=folder)
        assert state(shutil.copytree(folder, tmp_path / "copy")) == "failed"
        # A later process with the same id is not the run.
        change(folder / "kato-form.owner", started="0")
        assert state(folder) == "failed"


def test_a_run_on_another_node_is_known_by_its_heartbeat(job, tmp_path, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", lambda *_: None)
    monkeypatch.setattr(heartbeat, "BEAT_SECONDS", 0.05)
    owner = tmp_path / "kato-form.owner"
    with open_workfolder(tmp_path, job) as first:
        os.utime(owner, (0, 0))
        eventually(lambda: owner.stat().st_mtime > 0)
        change(owner, silent_for=20, host="node7", machine="node7")
        assert "on node7, last heard 2" in folder_status(tmp_path)[0].detail
        change(owner, silent_for=61)
        assert state(tmp_path) == "failed"
        # A run that finds it nearly given up waits for the rest.
        change(owner, silent_for=59.5)
        with pytest.warns(KatoFormWarning, match="waiting to be sure"):
            result = block_diagonalize("quartic", 2, workdir=tmp_path)
        with pytest.raises(InputError, match="another run took over"):
            first.save_result(result)


def test_a_run_that_loses_its_files_does_not_blame_the_disk(tmp_path):
    gate = f"#system while [ ! -e {tmp_path}/open ]; do sleep 0.02; done\nLocal E# = 2;"

    def second_run(progress):
        if progress.finished_steps and not (tmp_path / "open").exists():
            run(powers(1), workdir=tmp_path)
            (tmp_path / "open").touch()

    with pytest.raises(FormError, match="temporary files were removed"):
        run(program("Local E# = 3*x;", gate), second_run, workdir=tmp_path)


@pytest.mark.parametrize("algorithm", ["projector", "hypervirial"])
def test_runs_of_two_orders_at_once_compute_no_step_twice(algorithm, tmp_path):
    def compute(order, workdir=None):
        return block_diagonalize("quartic", order, algorithm=algorithm, workdir=workdir, workers=1)

    # One of them has checkpoints of its own already.
    compute(2, tmp_path / "4")
    for order in (4, 6):
        join_checkpoints(tmp_path / str(order), tmp_path)
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(lambda n: compute(n, tmp_path / str(n)), (4, 6)))
    assert results == [compute(4), compute(6)]
    keys = [key for log in tmp_path.glob("*/form.log") for key in computed(log.parent)]
    assert len(set(keys)) == len(keys)
    assert sum(result.provenance["reused_steps"] for result in results) > 0
    # A folder that is moved away from the shared checkpoints starts its own.
    (tmp_path / "away").mkdir()
    assert compute(4, (tmp_path / "4").rename(tmp_path / "away" / "4")) == results[0]


def test_a_claim_holds_until_its_run_falls_silent(tmp_path):
    (tmp_path / "checkpoints").mkdir()
    claim = tmp_path / "checkpoints" / "other.claim"
    with heartbeat.beating(claim, ["k0 k1"]):
        with pytest.raises(FormTimeoutError, match="waiting for another run's steps"):
            run(powers(2), workdir=tmp_path, timeout=0.1)
        change(claim, silent_for=61)
        assert run(powers(2), workdir=tmp_path)[0] == expected_powers(2)
    # Nor does a run wait for a step that the other will reach only after work of its own.
    with heartbeat.beating(claim, ["k1 long k2"]):
        assert run(powers(3), workdir=tmp_path)[0] == expected_powers(3)
