"""Real jobs, on a real Slurm of three nodes.

Most of a job's time is spent waiting, so `jobs` submits all the longer ones at once.
"""

import csv
import json
import os
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
from cluster.live_slurm import NODES, running_slurm, wait_until

import kato_form
from kato_form.cli import reproduce

pytestmark = pytest.mark.xdist_group("slurm")
HENON = ("submit", "--scheduler", "slurm", "--system", "henon")
AWKWARD = 'it\'s "é" $(touch ran) `touch ran` 100%j \\ a:b,c'
QUBITS = "sz1*sz2 + 3*sz1 + 7*sz2 + alpha*(sx1 + sx2)"
HAS_PARFORM = shutil.which("parform") and shutil.which("mpirun")
LOOPBACK = {
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_mpi_yield_when_idle": "1",
}


def slurm(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


@pytest.fixture(scope="module", autouse=True)
def cluster():
    with running_slurm() as environment, pytest.MonkeyPatch.context() as patch:
        for name in os.environ.keys() - environment.keys():
            patch.delenv(name)
        for name in ("PATH", "SLURM_CONF"):
            patch.setenv(name, environment[name])
        yield


@pytest.fixture(scope="module")
def jobs(cluster, tmp_path_factory, kato, new_form, statuses):
    home = tmp_path_factory.mktemp("jobs")

    def submit(name, *options, site="", **env):
        (home / f"{name}.toml").write_text(f"[slurm]\n{site}")
        env["KATO_FORM_CONFIG"] = str(home / f"{name}.toml")
        return kato(*HENON, "--workdir", home / name, *options, **env)

    # Each of these shares asks for most of a node's memory, so no node can take two.
    spread = new_form().stall_after(1)
    submit("nodes", "--order", 12, "--nodes", 3, "--memory", "11G", "--form", spread)
    wait_until(lambda: len(list(home.glob("nodes/checkpoints/*.step"))) == 3, "three shares")
    running = statuses(home / "nodes")
    slurm("scancel", running[1]["job_id"])
    # What Slurm sends for `--signal=B:USR1@...`, without waiting minutes for it.
    slurm("scancel", "--batch", "--signal=USR1", running[2]["job_id"])
    before = {path: path.stat().st_mtime_ns for path in home.glob("nodes/checkpoints/*.step")}

    def have_stopped():
        found = statuses(home / "nodes")
        return found[1]["state"] == "failed" and found[2]["state"] == "pending" and found

    interrupted = wait_until(have_stopped, "two shares to stop")
    spread.go_on()

    small = ("--memory", "1G")
    submit("array", "--order", "4,8", "--method", "kato,magnus", *small)
    kato(
        *("submit", "--scheduler", "slurm", "--hamiltonian", QUBITS),
        *("--order", 2, "--nodes", 2, "--workdir", home / "bloch", *small),
    )
    if HAS_PARFORM:
        site = 'directives = ["--nodes=1", "--nodelist=localhost"]'
        submit("mpi", "--order", 6, "--mpi-ranks", 3, *small, site=site, **LOOPBACK)
    hamiltonian = "(p1^2 + q1^2 + p2^2 + q2^2)/2\n + alpha*(q1^2*q2 - q2^3/3)"
    kato(
        *("submit", "--scheduler", "slurm", "--hamiltonian", hamiltonian, "--order", 6),
        *("--workdir", home / AWKWARD, "--cpus", 2, "--memory", "2G", "--time", "10:00"),
        *("--partition", "main", "-o", home / "copy '$HOME'.json"),
    )
    edited = new_form()
    script = submit("edited", "--order", 4, "--time", "1s", "--form", edited, "--dry-run")
    script = script.replace("00:00:01", "01:00:00").replace("per-task=1", "per-task=3")
    (home / "edited.sh").write_text(script)
    (home / "local").mkdir()
    slurm("env", "-C", home, f"TMPDIR={home}/local", "sbatch", "--mem=1G", "edited.sh")
    return SimpleNamespace(**locals())


@pytest.fixture
def finished(jobs, kato):
    def wait(name):
        kato("status", jobs.home / name, "--wait")
        return jobs.home / name

    return wait


def provenance(folder):
    return json.loads((folder / "result.json").read_text())["provenance"]


@pytest.mark.usefixtures("jobs")
def test_a_waiting_array_blocks_its_folder_until_it_is_cancelled(tmp_path, kato, statuses):
    command = (*HENON, "--order", "2,4", "--workdir", tmp_path, "--partition", "closed")
    kato(*command)
    # A user's own default filter must not hide the jobs.
    found = statuses(tmp_path, SQUEUE_PARTITION="main")
    assert [(s["state"], s["stuck"]) for s in found] == [("pending", False)] * 2
    assert "is in use" in kato(*command, fails=True)
    kato("cancel", tmp_path)
    assert not slurm("squeue", "--noheader", "--partition=closed")
    assert [s["state"] for s in statuses(tmp_path)] == ["cancelled"] * 2
    assert "No job" in kato("cancel", tmp_path)


def test_a_job_that_vanished_has_failed_whoever_has_its_id(tmp_path, kato, statuses):
    kato(*HENON, "--order", 4, "--workdir", tmp_path, "--partition", "closed")
    slurm("scancel", statuses(tmp_path)[0]["job_id"])
    assert "kato-4 (failed)" in kato("status", tmp_path, "--wait", fails=True)
    # The same once Slurm has forgotten it, and once it has given its id to another job.
    other = slurm("sbatch", "--parsable", "--partition=closed", "--wrap", "true")
    for number, cause in (("987654", "left no result"), (other, "another job has its id")):
        (tmp_path / "cluster" / "1" / "job-id").write_text(number)
        [status] = statuses(tmp_path)
        assert status["state"] == "failed"
        assert cause in status["detail"]
        assert "No job" in kato("cancel", tmp_path)
    assert slurm("squeue", "--noheader", "--format=%T", f"--jobs={other}") == "PENDING"
    slurm("scancel", other)


def test_a_job_that_can_never_start_ends_the_wait(tmp_path, kato, statuses):
    options = ("--workdir", tmp_path, "--partition", "short", "--time", "1h", "--nodes", 2)
    assert "as it is (Partition" in kato(*HENON, "--order", 4, *options, "--wait", fails=True)
    wait_until(lambda: "as it is: PartitionTimeLimit" in kato("status", tmp_path), "the reason")
    kato("cancel", tmp_path)
    assert [s["state"] for s in statuses(tmp_path)] == ["cancelled"] * 3


def test_slurms_refusal_is_passed_on(tmp_path, kato):
    options = ("--order", 4, "--workdir", tmp_path, "--partition", "absent")
    assert "invalid partition" in kato(*HENON, *options, fails=True).lower()


def test_a_running_job_is_cancelled(tmp_path, kato, form, statuses):
    kato(*HENON, "--order", 8, "--workdir", tmp_path, "--form", form.stall_after(2))
    wait_until(lambda: list(tmp_path.rglob("*.step")), "the job to start")
    assert statuses(tmp_path)[0]["state"] == "running"
    kato("cancel", tmp_path)
    assert "kato-8 (cancelled)" in kato("status", tmp_path, "--wait", fails=True)
    assert list(tmp_path.rglob("*.step"))


def test_reproduce_sends_its_points_and_collects_them(tmp_path, kato, monkeypatch):
    # tests/paper checks the formulas and all the curves.
    points = reproduce.points_up_to(2, 2)[:2]
    monkeypatch.setattr(reproduce, "points_up_to", lambda *_: points)
    monkeypatch.setattr(reproduce, "check_paper", lambda _: [])
    command = ("reproduce", "-o", tmp_path, "--scheduler", "slurm")
    assert "Submitted" in kato(*command, "--wait")
    rows = list(csv.DictReader((tmp_path / "figure1.csv").read_text().splitlines()))
    assert [row["status"] for row in rows] == ["measured"] * 2
    assert "every point" in kato(*command, "--dry-run", fails=True)


def test_a_job_in_an_awkward_folder_leaves_its_result(jobs, finished, statuses, assert_henon):
    folder = finished(AWKWARD)
    assert_henon(folder / "result.json", 6)
    assert_henon(jobs.home / "copy '$HOME'.json", 6)
    assert not list(jobs.home.rglob("ran"))
    granted = slurm("scontrol", "show", "job", statuses(folder)[0]["job_id"]).split()
    assert {"CPUs/Task=2", "MinMemoryNode=2G", "TimeLimit=00:10:00"} <= set(granted)

    (folder / "result.json").unlink()
    assert statuses(folder)[0]["state"] == "failed"


def test_an_array_gives_each_run_a_folder_and_computes_no_table_twice(
    finished, computed, assert_henon
):
    folder = finished("array")
    for order in (4, 8):
        assert_henon(folder / f"kato-{order}" / "result.json", order)
        assert_henon(folder / f"magnus-{order}" / "result.json", order, "henon-magnus-10")
    keys = computed(folder / "kato-4") + computed(folder / "kato-8")
    assert len(set(keys)) == len(keys) == provenance(folder / "kato-8")["steps"]


def test_an_edited_script_gets_its_time_its_cores_and_the_nodes_scratch(
    jobs, finished, statuses, assert_henon
):
    wait_until(lambda: statuses(jobs.home / "edited")[0]["state"] != "prepared", "its start")
    folder = finished("edited")
    assert_henon(folder / "result.json", 4)
    assert (provenance(folder)["workers"], statuses(folder)[0]["requeues"]) == (3, 0)
    assert {Path(scratch).parent for *_, scratch in jobs.edited.starts()} == {jobs.home / "local"}


@pytest.mark.skipif(not HAS_PARFORM, reason="no ParFORM: install Debian's form and openmpi-bin")
def test_mpi_ranks(finished, assert_henon):
    assert_henon(finished("mpi") / "result.json", 6)
    assert "ParFORM" in provenance(finished("mpi"))["form"]


def test_blochs_blocks_are_shared_too(finished, statuses):
    folder = finished("bloch")
    assert [s["label"] for s in statuses(folder)] == ["share-0", "share-1", "kato-2"]
    alone = kato_form.block_diagonalize(QUBITS, 2)
    assert kato_form.load(folder).hamiltonian == alone.hamiltonian


def test_one_run_on_three_nodes_outlives_a_loss_and_a_requeue(
    jobs, finished, statuses, assert_henon
):
    assert [s["state"] for s in jobs.running] == ["running"] * 3 + ["pending"]
    assert "will do what it left" in jobs.interrupted[1]["detail"]
    folder = finished("nodes")
    assert_henon(folder / "result.json", 12)
    assert [s["requeues"] for s in statuses(folder)] == [0, 0, 1, 0]
    assert {node for node, *_ in jobs.spread.starts()[:3]} == set(NODES)
    assert jobs.before == {path: path.stat().st_mtime_ns for path in jobs.before}
    # The last job waited for the requeued share. It wrote H0, and the table of the lost one.
    assert provenance(folder)["steps"] - provenance(folder)["reused_steps"] == 2
