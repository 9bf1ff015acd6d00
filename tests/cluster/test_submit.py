"""What `submit` writes and refuses, with no scheduler at hand."""

import math
import socket
import subprocess

import pytest
from click.testing import CliRunner
from cluster.live_slurm import wait_until
from support import COMMAND

from kato_form.cli import main
from kato_form.input.loading import build_system
from kato_form.jobs.job import Job
from kato_form.jobs.sharing import plan_shares
from kato_form.jobs.submission import Task
from kato_form.programs.request import Request


@pytest.fixture
def config(tmp_path, monkeypatch):
    path = tmp_path / "site.toml"
    path.touch()
    monkeypatch.setenv("KATO_FORM_CONFIG", str(path))
    return path


@pytest.fixture
def dry_run(tmp_path, config):
    def run(*options, scheduler="slurm"):
        fixed = ("--scheduler", scheduler, "--system", "henon", "--dry-run")
        order = () if "--order" in options else ("--order", 4)
        arguments = ["submit", *fixed, *order, "--workdir", tmp_path / "run", *options]
        return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)

    return run


RESOURCES = ("--memory", "6G", "--time", "1-02:03:04", "--partition", "long", "--account", "p-7")


@pytest.mark.parametrize(
    ("scheduler", "options", "expected"),
    [
        (
            "slurm",
            ("--cpus", 4, "--order", "4,6,8"),
            "--array=0-2|--cpus-per-task=4|--mem=6144M|--time=26:03:04|--partition=long"
            "|--account=p-7|--requeue|--signal=B:USR1@120",
        ),
        (
            "pbs",
            ("--cpus", 4, "--order", "4,6,8"),
            "-J 0-2|-l select=1:ncpus=4:mem=6144mb|-l walltime=26:03:04|-q long|-A p-7",
        ),
        ("slurm", ("--mpi-ranks", 3), "--ntasks=3|--mem-per-cpu=2048M"),
        ("pbs", ("--mpi-ranks", 3), "-l select=3:ncpus=1:mpiprocs=1:mem=2048mb"),
    ],
)
def test_directives_come_before_any_command(dry_run, config, scheduler, options, expected):
    config.write_text('[cluster]\nsetup = ["module load form"]')
    lines = dry_run(*RESOURCES, *options, scheduler=scheduler).stdout.splitlines()
    header = lines[1 : next(n for n, line in enumerate(lines) if not line.startswith("#"))]
    assert set(expected.split("|")) <= {line.split(" ", 1)[1] for line in header}


def test_a_bare_time_is_in_minutes(dry_run):
    assert "--time=01:30:00\n" in dry_run("--time", 90).stdout


def test_options_win_over_the_schedulers_table_and_that_over_the_common_one(dry_run, config):
    config.write_text(
        '[cluster]\naccount = "common"\npartition = "common"\ntime = "2h"\n'
        'setup = ["module load gcc/13"]\n'
        '[slurm]\naccount = "own"\npartition = "own"\ndirectives = ["--qos=long"]\n'
        '[pbs]\ndirectives = ["-m n"]'
    )
    script = dry_run("--partition", "given").stdout
    for line in ("--account=own", "--partition=given", "--time=02:00:00", "#SBATCH --qos=long"):
        assert f"{line}\n" in script
    assert script.index("module load gcc/13\n") < script.index("kato_form job")
    assert "-m n" not in script


def test_a_site_overrides_a_template(dry_run, config, tmp_path):
    config.write_text('[cluster]\ntemplates = "jobs"')
    (tmp_path / "jobs").mkdir()
    template = tmp_path / "jobs" / "slurm.sh.j2"
    template.write_text(
        '{% extends "default/slurm.sh.j2" %}'
        "{% block body %}ulimit -s {{ cpus }}000\n{{ super() }}{% endblock %}"
    )
    script = dry_run("--cpus", 8).stdout
    places = [script.index(text) for text in ("#SBATCH", "ulimit -s 8000\n", "kato_form job")]
    assert places == sorted(places)
    template.write_text("{{ cores }}")
    assert "'cores' is undefined" in dry_run().stderr
    template.write_text("\n{% if %}")
    assert "slurm.sh.j2, line 2" in dry_run().stderr


@pytest.mark.parametrize(
    ("options", "site", "message"),
    [
        (("--account", "a\n#SBATCH --uid=0"), "", "--account"),
        (("--partition", "$(date)"), "", "--partition"),
        (("--name", "it's"), "", "--name"),
        (("--name", "100%j"), "", "--name"),
        (("--time", "soon"), "", "--time"),
        (("--memory", "lots"), "", "lots"),
        (("--order", "4,x"), "", "--order"),
        (("--order", "4,-2"), "", "--order"),
        (("--method", "kato,bloch"), "", "bloch"),
        (("--method", "magnus", "--algorithm", "projector"), "", "projector"),
        (("--workers", 4, "--cpus", 2), "", "--workers 4"),
        (("--mpi-ranks", 3, "--cpus", 8), "", "leave out --cpus"),
        (("--form", "/no/such/form"), "", "/no/such/form"),
        (("--order", "4,6", "-o", "out.json"), "", "single run"),
        (("--wait",), "", "--dry-run"),
        ((), "[slurm]\nqueue = 'x'", "[slurm] queue"),
        ((), "[slurm]\nsetup = 'module load x'", "list of strings"),
        ((), "[slurm]\ncpus = 0", "at least 1"),
        ((), '[slurm]\ndirectives = ["--qos=a\\nrm x"]', "one line"),
        ((), "[slurm]\nscratch = 'tmp'", "must start with /"),
        (("--nodes", 2, "--mpi-ranks", 3), "", "choose one"),
        (("--nodes", 0), "", "--nodes"),
        ((), "[cluster]\ntemplates = 'absent'", "no folder"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(
    dry_run, config, tmp_path, options, site, message
):
    config.write_text(site)
    done = dry_run(*options)
    assert done.exit_code != 0
    assert message in done.stderr
    assert not (tmp_path / "run").exists()


def test_a_line_break_in_the_path_is_refused(dry_run, tmp_path):
    assert "line break" in dry_run("--workdir", tmp_path / "a\n#SBATCH --uid=0").stderr


def test_another_jobs_folder_is_refused(dry_run, kato, tmp_path):
    kato("run", "--system", "quartic", "--order", 2, "--workdir", tmp_path / "run")
    assert "belongs to another job" in dry_run().stderr
    assert "its own folder" in dry_run("--order", "2,4").stderr


def test_a_missing_scheduler_is_named(tmp_path, kato, config):
    command = ("submit", "--scheduler", "slurm", "--system", "henon", "--order", 2)
    error = kato(*command, "--workdir", tmp_path / "run", fails=True, PATH=str(tmp_path))
    assert "sbatch is not on PATH" in error


def test_a_run_of_one_part_is_one_job(dry_run, tmp_path):
    done = dry_run("--nodes", 4, "--method", "magnus")
    assert "no independent parts" in done.stderr
    assert done.stdout.count("#!/bin/bash") == 1


def test_shares_hold_each_table_once_and_the_largest_alone(tmp_path):
    def shares(nodes, *orders):
        jobs = {n: Job(build_system("henon", n), Request(n)).to_json() for n in orders}
        return plan_shares(tmp_path, [Task(str(n), str(n), job) for n, job in jobs.items()], nodes)

    # Part k is the table of order 2k, with the monomials of degree 2k + 2 in four variables.
    costs = [math.comb(2 * k + 6, 4) * (2 * k) ** 2 for k in range(1, 6)]
    assert shares(2, 6, 10) == ([{"10": [5]}, {"10": [4, 3, 2, 1]}], sum(costs) / costs[-1])
    assert len(shares(99, 10).parts) == 5


def test_ids_keep_the_cluster_that_sbatch_names(tmp_path, kato, config, statuses, monkeypatch):
    """Several clusters need slurmdbd, so these commands answer as their manual pages say."""
    calls = tmp_path / "calls"
    answers = {
        "sbatch": 'for last; do :; done; echo "$last" > "$0.script"; echo "7;far"',
        "squeue": 'echo CLUSTER: far; for id in 7 7_0 7_1; do echo "$id|PENDING|None|'
        f'(null) {tmp_path}/run/cluster/1/shares/job.sh"; done',
        "scancel": "",
    }
    for name, answer in answers.items():
        (tmp_path / name).write_text(f'#!/bin/sh\necho {name} "$@" >> {calls}\n{answer}\n')
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    options = ("--system", "henon", "--order", 4, "--nodes", 2, "--workdir", tmp_path / "run")
    kato("submit", "--scheduler", "slurm", *options)
    found = [(s["state"], s["job_id"]) for s in statuses(tmp_path / "run")]
    assert found == [("pending", "7_0;far"), ("pending", "7_1;far"), ("pending", "7;far")]
    kato("cancel", tmp_path / "run")
    _, collect, *later = calls.read_text().splitlines()
    assert "--clusters=far --dependency=afterany:7 " in collect
    assert all(" --clusters=far " in call for call in later)
    assert later[-1] == "scancel --clusters=far 7 7_1 7_0"


def test_status_of_a_plain_run(tmp_path, kato, form, statuses):
    folder = tmp_path / "run"
    assert "no folder" in kato("status", folder, fails=True)
    assert "not a work folder" in kato("status", tmp_path, fails=True)
    options = ["--system", "henon", "--order", "8", "--workdir", folder, "--form", form.path]
    form.stall_after(2)
    with subprocess.Popen([*COMMAND, "run", *options, "--workers", "1"]) as run:
        try:
            wait_until(form.has_stalled, "the run to start")
            [status] = statuses(folder)
            assert status["state"] == "running"
            assert f"process {run.pid} on {socket.gethostname()}" in status["detail"]
            assert "nothing was submitted" in kato("cancel", folder, fails=True)
        finally:
            run.terminate()
    assert statuses(folder)[0]["state"] == "failed"
