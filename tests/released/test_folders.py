"""Work folders and submissions of the first release go on to the right result."""

import json
import os
import subprocess

import pytest
from released import cases
from released.cases import words
from support import DATA

import kato_form


def assert_henon(path, order, reference="henon-kato-12"):
    expected = kato_form.load(DATA / f"{reference}.json").hamiltonian.truncated(order)
    assert kato_form.load(path).hamiltonian == expected


@pytest.fixture
def states(command):
    def ask(folder):
        found = json.loads(command("status", folder, "--format", "json"))
        assert {"label", "state", "job_id", "requeues", "detail"} <= set(found[0])
        return [(status["label"], status["state"]) for status in found]

    return ask


def test_a_finished_folder(thawed, command, states):
    folder = thawed("finished")
    assert states(folder) == [("kato-4", "complete")]
    assert command("status", folder, "--wait").split()[:2] == ["kato-4", "complete"]
    assert_henon(folder, 4)
    assert "PASSED through order 4." in command("verify", folder).splitlines()
    command("run", *words(cases.FINISHED), "--workdir", folder)
    assert_henon(folder / "result.json", 4)
    command("run", *words(cases.FINISHED), "--order", 6, "--workdir", folder)
    assert_henon(folder / "result.json", 6)


@pytest.mark.parametrize("name", ["finished", "stopped"])
def test_a_folder_still_knows_its_job(name, thawed):
    with pytest.raises(kato_form.InputError, match="another job"):
        kato_form.block_diagonalize("henon", 4, method="magnus", workdir=thawed(name))


def test_a_stopped_folder_shows_its_orders_and_goes_on(thawed, command, states):
    folder = thawed("stopped")
    assert states(folder) == [("kato-8", "failed")]
    reached = json.loads((folder / "partial.json").read_text())["order"]
    assert 2 <= reached < 8
    assert_henon(folder, reached)
    assert json.loads(command("show", folder, "--format", "json"))["order"] == reached
    command("run", *words(cases.STOPPED), "--workdir", folder)
    assert_henon(folder / "result.json", 8)
    assert states(folder) == [("kato-8", "complete")]


def run_script(path, **variables):
    """As a scheduler would, but without one: the job has no id, and asks nothing of a queue."""
    done = subprocess.run(["bash", path], env=os.environ | variables, timeout=300)
    assert done.returncode == 0, [log.read_text() for log in path.parent.glob("*.log")]


def test_a_slurm_submission(thawed, states, tmp_path):
    folder = thawed("slurm")
    assert states(folder) == [("kato-4", "prepared")]
    run_script(folder / "cluster" / "1" / "job.sh")
    assert_henon(folder / "result.json", 4)
    assert_henon(tmp_path / "copy.json", 4)
    assert states(folder) == [("kato-4", "complete")]


def test_a_pbs_array_and_its_continuation(thawed, states):
    folder = thawed("pbs")
    assert states(folder) == [("magnus-2", "prepared"), ("magnus-4", "prepared")]
    run_script(folder / "cluster" / "1" / "job.sh", PBS_ARRAY_INDEX="0")
    run_script(folder / "cluster" / "1" / "continue.sh", KATO_FORM_TASK="1")
    for order in (2, 4):
        assert_henon(folder / f"magnus-{order}" / "result.json", order, "henon-magnus-10")
    assert states(folder) == [("magnus-2", "complete"), ("magnus-4", "complete")]


def test_a_submission_can_be_made_again_with_more_jobs(thawed, command, states):
    folder = thawed("pbs")
    lists = ("--order", "2", "--method", "kato,van-vleck", "--method", "magnus", "--dry-run")
    command("submit", "--scheduler", "pbs", "--system", "henon", *lists, "--workdir", folder)
    assert states(folder) == [(f"{name}-2", "prepared") for name in ("kato", "van-vleck", "magnus")]
