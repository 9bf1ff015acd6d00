"""PBS scripts are run by bash as PBS would run them; qsub, qstat and qdel are stand-ins."""

import json
import os
import signal
import subprocess

import pytest
from cluster.live_slurm import wait_until
from support import cli, cli_error

HENON = ("submit", "--scheduler", "pbs", "--system", "henon")


def submitted(pbs_folder):
    calls = map(json.loads, (pbs_folder / "calls").read_text().splitlines())
    return [call[1:] for call in calls if call[0] == "qsub"]


def start(script, job_id, **variables):
    """PBS starts a job in the home folder, with little of the submitter's environment."""
    env = {"PATH": os.environ["PATH"], "PBS_JOBID": job_id, **variables}
    env["XDG_CONFIG_HOME"] = os.environ["XDG_CONFIG_HOME"]
    return subprocess.Popen(["bash", script], env=env, cwd="/")


def leave_queue(pbs_folder, job_id):
    queue = json.loads((pbs_folder / "queue").read_text())
    del queue[job_id]
    (pbs_folder / "queue").write_text(json.dumps(queue))


def warn_after_steps(job, folder, steps):
    try:
        wait_until(lambda: len(list(folder.rglob("*.step"))) >= steps, "steps")
    finally:
        job.send_signal(signal.SIGALRM)
    return job.wait(60)


def test_a_dry_runs_script_works_by_hand(tmp_path, pbs_folder, statuses, assert_henon):
    folder = tmp_path / "a 'b' \"c\" $(touch ran), d:e"
    script = tmp_path / "job.sh"
    script.write_text(cli(*HENON, "--order", 6, "--workdir", folder, "--dry-run").stdout)
    assert not submitted(pbs_folder)
    assert statuses(folder)[0]["state"] == "prepared"
    assert start(script, "7.head").wait(120) == 0
    assert_henon(folder / "result.json", 6)
    assert statuses(folder)[0]["state"] == "complete"


def test_a_subjob_submits_its_successor(
    tmp_path, pbs_folder, stalling_form, statuses, assert_henon
):
    folder = tmp_path / "run"
    cli(*HENON, "--order", "4,10", "--workdir", folder, "--form", stalling_form, "--time", "1h")
    [[script]] = submitted(pbs_folder)
    stalling_form.with_name("stall-after").write_text("3")
    assert warn_after_steps(start(script, "101[1].head", PBS_ARRAY_INDEX="1"), folder, 3) == 0
    leave_queue(pbs_folder, "101[1].head")
    found = [(s["state"], s["job_id"]) for s in statuses(folder)]
    assert found == [("pending", "101[0].head"), ("pending", "102.head")]

    *flags, continuation = submitted(pbs_folder)[1]
    assert flags == ["-f", "-v", "KATO_FORM_TASK=1"]
    stalling_form.with_name("stall-after").unlink()
    assert start(continuation, "102.head", KATO_FORM_TASK="1").wait(120) == 0
    assert_henon(folder / "kato-10" / "result.json", 10)

    cli("cancel", folder)
    assert "101[0].head" not in (pbs_folder / "queue").read_text()
    assert [s["state"] for s in statuses(folder)] == ["cancelled", "complete"]


@pytest.mark.parametrize(
    ("options", "qsub_works", "cause"),
    [(("--max-requeues", 0), True, "after 0 requeues"), ((), False, "cannot connect")],
)
def test_a_job_that_cannot_go_on_says_why(
    tmp_path, pbs_folder, stalling_form, statuses, options, qsub_works, cause
):
    folder = tmp_path / "run"
    cli(*HENON, "--order", 10, "--workdir", folder, "--form", stalling_form, *options)
    stalling_form.with_name("stall-after").write_text("3")
    if not qsub_works:
        (pbs_folder / "down").touch()
    assert warn_after_steps(start(submitted(pbs_folder)[0][0], "101.head"), folder, 3) == 1
    leave_queue(pbs_folder, "101.head")
    [status] = statuses(folder)
    assert status["state"] == "failed"
    assert cause in status["detail"]
    assert len(submitted(pbs_folder)) == 1


def test_without_time_the_job_asks_pbs_for_its_limit(tmp_path, pbs_folder, stalling_form, statuses):
    folder = tmp_path / "run"
    cli(*HENON, "--order", 8, "--workdir", folder, "--form", stalling_form)
    stalling_form.with_name("stall-after").write_text("0")
    (pbs_folder / "walltime").write_text("00:00:01")
    assert start(submitted(pbs_folder)[0][0], "101.head").wait(120) == 1
    leave_queue(pbs_folder, "101.head")
    assert "finished no step" in statuses(folder)[0]["detail"]


def test_a_silent_scheduler_is_not_a_failure(tmp_path, pbs_folder, statuses):
    command = (*HENON, "--order", 4, "--workdir", tmp_path / "run")
    cli(*command)
    (pbs_folder / "down").touch()
    assert statuses(tmp_path / "run")[0]["state"] == "unknown"
    assert "may still be using" in cli_error(*command)
    assert "cannot connect" in cli_error("cancel", tmp_path / "run")
    (pbs_folder / "down").unlink()
    leave_queue(pbs_folder, "101.head")
    assert statuses(tmp_path / "run")[0]["state"] == "failed"


def test_an_earlier_result_does_not_complete_a_later_job(tmp_path, pbs_folder, statuses):
    folder = tmp_path / "run"
    cli("run", "--system", "henon", "--order", 4, "--workdir", folder)
    assert statuses(folder)[0]["state"] == "complete"
    cli(*HENON, "--order", 8, "--workdir", folder)
    assert statuses(folder)[0]["state"] == "pending"
    leave_queue(pbs_folder, "101.head")
    assert statuses(folder)[0]["state"] == "failed"
    # Nor does the lost job hide a plain run that came after it.
    cli("run", "--system", "henon", "--order", 6, "--workdir", folder)
    assert [(s["label"], s["state"]) for s in statuses(folder)] == [("kato-6", "complete")]
