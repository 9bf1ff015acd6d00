"""Real jobs, on a real Slurm."""

import csv
import shutil
import subprocess

import pytest
from cluster.live_slurm import running_slurm, wait_until
from support import cli, cli_error

pytestmark = pytest.mark.xdist_group("slurm")
HENON = ("submit", "--scheduler", "slurm", "--system", "henon")


@pytest.fixture(scope="module")
def env():
    with running_slurm() as environment:
        yield environment


def slurm(env, *command):
    return subprocess.run(command, env=env, check=True, capture_output=True, text=True).stdout


def test_a_job_in_an_awkward_folder_leaves_its_result(env, tmp_path, statuses, assert_henon):
    folder = tmp_path / 'it\'s "é" $(touch ran) `touch ran` 100%j \\ a:b,c'
    output = tmp_path / "copy '$HOME'.json"
    hamiltonian = "(p1^2 + q1^2 + p2^2 + q2^2)/2\n + alpha*(q1^2*q2 - q2^3/3)"
    cli(
        *("submit", "--scheduler", "slurm", "--hamiltonian", hamiltonian, "--order", 6),
        *("--workdir", folder, "--cpus", 2, "--memory", "2G", "--time", "10:00"),
        *("--partition", "main", "-o", output, "--wait"),
        env=env,
        cwd=tmp_path,
    )
    assert_henon(folder / "result.json", 6)
    assert_henon(output, 6)
    assert not list(tmp_path.rglob("ran"))
    [status] = statuses(folder, env=env)
    assert status["state"] == "complete"
    granted = slurm(env, "scontrol", "show", "job", status["job_id"]).split()
    assert {"CPUs/Task=2", "MinMemoryNode=2G", "TimeLimit=00:10:00"} <= set(granted)

    (folder / "result.json").unlink()
    assert statuses(folder, env=env)[0]["state"] == "failed"


def test_an_array_gives_each_run_a_folder(env, tmp_path, assert_henon):
    lists = ("--order", "4,8", "--method", "kato", "--method", "magnus")
    cli(*HENON, *lists, "--workdir", tmp_path, "--wait", env=env)
    for order in (4, 8):
        assert_henon(tmp_path / f"kato-{order}" / "result.json", order)
        assert_henon(tmp_path / f"magnus-{order}" / "result.json", order, "henon-magnus-10")


def test_a_waiting_array_blocks_its_folder_until_it_is_cancelled(env, tmp_path, statuses):
    command = (*HENON, "--order", "2,4", "--workdir", tmp_path, "--partition", "closed")
    cli(*command, env=env)
    # A user's own default filter must not hide the jobs.
    filtered = {**env, "SQUEUE_PARTITION": "main"}
    assert [s["state"] for s in statuses(tmp_path, env=filtered)] == ["pending"] * 2
    assert "is in use" in cli_error(*command, env=env)
    cli("cancel", tmp_path, env=env)
    assert not slurm(env, "squeue", "--noheader", "--partition=closed")
    assert [s["state"] for s in statuses(tmp_path, env=env)] == ["cancelled"] * 2
    assert "No job" in cli("cancel", tmp_path, env=env).stdout


def test_a_job_that_vanished_has_failed(env, tmp_path, statuses):
    cli(*HENON, "--order", 4, "--workdir", tmp_path, "--partition", "closed", env=env)
    slurm(env, "scancel", statuses(tmp_path, env=env)[0]["job_id"])
    assert "kato-4 (failed)" in cli_error("status", tmp_path, "--wait", env=env)
    # The same once Slurm has forgotten it.
    (tmp_path / "cluster" / "1" / "job-id").write_text("987654")
    [status] = statuses(tmp_path, env=env)
    assert status["state"] == "failed"
    assert "left no result" in status["detail"]


def test_a_running_job_is_cancelled(env, tmp_path, stalling_form, statuses):
    stalling_form.with_name("stall-after").write_text("2")
    folder = tmp_path / "run"
    cli(*HENON, "--order", 8, "--workdir", folder, "--form", stalling_form, env=env)
    wait_until(stalling_form.with_name("stalled").exists, "the job to start")
    assert statuses(folder, env=env)[0]["state"] == "running"
    cli("cancel", folder, env=env)
    assert "kato-8 (cancelled)" in cli_error("status", folder, "--wait", env=env)
    assert list(folder.rglob("*.step"))


def test_a_warned_job_is_requeued_and_goes_on(env, tmp_path, stalling_form, statuses, assert_henon):
    stalling_form.with_name("stall-after").write_text("3")
    folder = tmp_path / "run"
    cli(*HENON, "--order", 10, "--workdir", folder, "--form", stalling_form, env=env)
    wait_until(lambda: len(list(folder.rglob("*.step"))) == 3, "three steps")
    stalling_form.with_name("stall-after").unlink()
    finished = {path: path.stat().st_mtime_ns for path in folder.rglob("*.step")}
    job_id = statuses(folder, env=env)[0]["job_id"]
    # What Slurm sends for `--signal=B:USR1@...`, without waiting minutes for it.
    slurm(env, "scancel", "--batch", "--signal=USR1", job_id)
    cli("status", folder, "--wait", env=env)
    assert_henon(folder / "result.json", 10)
    assert statuses(folder, env=env)[0]["requeues"] == 1
    assert "Restarts=1" in slurm(env, "scontrol", "show", "job", job_id).split()
    assert finished == {path: path.stat().st_mtime_ns for path in finished}


def test_a_slot_without_a_step_fails(env, tmp_path, stalling_form):
    stalling_form.with_name("stall-after").write_text("0")
    options = ("--workdir", tmp_path / "run", "--form", stalling_form, "--time", "1s", "--wait")
    done = cli(*HENON, "--order", 8, *options, env=env, check=False)
    assert done.returncode == 1
    assert "finished no step" in done.stdout


def test_slurms_refusal_is_passed_on(env, tmp_path):
    options = ("--order", 4, "--workdir", tmp_path, "--partition", "absent")
    assert "invalid partition" in cli_error(*HENON, *options, env=env).lower()


def test_mpi_ranks(env, tmp_path, assert_henon):
    if not (shutil.which("parform") and shutil.which("mpirun")):
        pytest.skip("no ParFORM: install Debian's form and openmpi-bin")
    loopback = {"OMPI_MCA_btl": "self,vader", "OMPI_MCA_oob_tcp_if_include": "lo"}
    cli(*HENON, "--order", 6, "--workdir", tmp_path, "--mpi-ranks", 3, "--wait", env=env | loopback)
    assert_henon(tmp_path / "result.json", 6)
    assert "ParFORM" in (tmp_path / "result.json").read_text()


def test_reproduce_sends_its_points_and_collects_them(env, tmp_path):
    command = ("reproduce", "-o", tmp_path, "--max-order", 2, "--scheduler", "slurm")
    assert "Submitted" in cli(*command, env=env).stdout
    cli("status", tmp_path, "--wait", env=env)
    assert "Submitted" not in cli(*command, env=env).stdout
    rows = list(csv.DictReader((tmp_path / "figure1.csv").read_text().splitlines()))
    assert [row["status"] for row in rows] == ["measured"] * 8
