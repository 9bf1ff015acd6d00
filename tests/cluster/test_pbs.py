"""PBS scripts are run by bash as PBS would run them; qsub, qstat and qdel are stand-ins."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from cluster.live_slurm import wait_until

from kato_form.form import locking
from kato_form.jobs import slot
from kato_form.jobs.allocation import Allocation
from kato_form.jobs.submission import latest_submission

HENON = ("submit", "--scheduler", "pbs", "--system", "henon")


class Server:
    """Does by hand what PBS's server and its nodes would."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        source = Path(__file__).with_name("pbs_commands.py").read_text()
        for name in ("qsub", "qstat", "qdel"):
            (folder / name).write_text(f"#!{sys.executable} -IS\n{source}")
            (folder / name).chmod(0o755)
        self._save({})

    @property
    def queue(self):
        return json.loads((self.folder / "queue").read_text())

    def _save(self, queue):
        (self.folder / "edited").write_text(json.dumps(queue))
        (self.folder / "edited").replace(self.folder / "queue")

    def alter(self, job, attributes):
        self._save(self.queue | {job: self.queue[job] | attributes})

    def forget(self, job):
        self._save({other: found for other, found in self.queue.items() if other != job})

    def start(self, job, **variables):
        """A job starts in the home folder, with little of the submitter's environment."""
        self.alter(job, {"job_state": "R"})
        attributes = self.queue[job]
        env = dict(pair.split("=", 1) for pair in attributes["Variable_List"].split(","))
        kept = ("PATH", "XDG_CONFIG_HOME", "PYTHONPATH")
        env |= {name: os.environ[name] for name in kept if name in os.environ}
        env |= {"PBS_JOBID": job, "PBS_ARRAY_INDEX": "".join(re.findall(r"\[(\d+)", job))}
        script = re.search(r"(?:^| )(/.*)", attributes["Submit_arguments"])[1]
        return subprocess.Popen(["bash", script], env=env | variables, cwd="/")

    def run(self, job, **variables):
        status = self.start(job, **variables).wait(120)
        self.forget(job)
        return status

    def run_out_of_time(self, job, form):
        process = self.start(job)
        try:
            wait_until(form.has_stalled, "FORM to stall")
        finally:
            process.send_signal(signal.SIGALRM)
        status = process.wait(60)
        form.go_on()
        self.forget(job)
        return status


@pytest.fixture(autouse=True)
def pbs(tmp_path, monkeypatch):
    server = Server(tmp_path / "pbs")
    monkeypatch.setenv("PATH", f"{server.folder}{os.pathsep}{os.environ['PATH']}")
    return server


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "run"


@pytest.fixture
def states(statuses):
    return lambda folder: [status["state"] for status in statuses(folder)]


def test_an_edited_copy_of_a_dry_runs_script_gets_what_it_asks_for(
    tmp_path, pbs, kato, form, states, assert_henon
):
    folder, script = tmp_path / "a 'b' \"c\" $(touch ran), d:e", tmp_path / "job.sh"
    options = ("--order", 8, "--workdir", folder, "--form", form.stall_after(2), "--time", "1s")
    text = kato(*HENON, *options, "--dry-run")
    assert not pbs.queue
    assert states(folder) == ["prepared"]
    text = text.replace("00:00:01", "01:00:00").replace("ncpus=1", "ncpus=3")
    script.write_text(re.sub("-v KATO_FORM_TOKEN=.*", "-v MINE=1", text))
    subprocess.run(["qsub", script], check=True)
    job = pbs.start("101.head", NCPUS="3", TMPDIR=str(tmp_path))
    wait_until(form.has_stalled, "FORM to stall")
    assert states(folder) == ["running"]
    job.send_signal(signal.SIGALRM)
    assert job.wait(60) == 0
    form.go_on()
    successor = pbs.queue["102.head"]
    assert successor["Resource_List.select"] == "1:ncpus=3"
    assert successor["Resource_List.walltime"] == "01:00:00"
    assert {Path(scratch).parent for *_, scratch in form.starts()} == {tmp_path}

    # The last slot's lock lingers, until this one has started.
    with locking.exclusive(folder / "kato-form.lock"):
        pbs.alter("102.head", {"Submit_arguments": f"{folder}/cluster/1/continue.sh"})
        pbs.alter("102.head", {"Variable_List": "KATO_FORM_TASK=0"})
        job = pbs.start("102.head", NCPUS="3")
        log = folder / "cluster" / "1" / "task-0.log"
        wait_until(lambda: "is in use" in log.read_text(), "the second slot to wait")
    assert job.wait(60) == 0
    assert_henon(folder / "result.json", 8)
    assert json.loads((folder / "result.json").read_text())["provenance"]["workers"] == 3
    assert states(folder) == ["complete"]


def test_a_subjob_submits_its_successor(pbs, kato, folder, form, statuses, states, assert_henon):
    kato(*HENON, "--order", "4,10", "--workdir", folder, "--form", form, "--time", "1h")
    # An operator has given it more than a user may ask for.
    pbs.alter("101[1].head", {"Resource_List.walltime": "99:00:00"})
    assert pbs.run_out_of_time("101[1].head", form.stall_after(3)) == 0
    found = [(s["state"], s["job_id"]) for s in statuses(folder)]
    assert found == [("pending", "101[0].head"), ("pending", "102.head")]
    assert pbs.queue["102.head"]["Resource_List.walltime"] == "01:00:00"
    assert pbs.run("102.head") == 0
    assert_henon(folder / "kato-10" / "result.json", 10)

    kato("cancel", folder)
    assert not pbs.queue
    assert states(folder) == ["cancelled", "complete"]


def test_shares_are_collected_after_a_successor_and_a_loss(
    pbs, kato, folder, form, statuses, states, computed, assert_henon
):
    kato(*HENON, "--order", 10, "--nodes", 3, "--workdir", folder, "--form", form)
    assert pbs.queue["102.head"]["depend"] == "afterany:101[].head"
    assert pbs.run("101[0].head") == 0
    pbs.forget("101[1].head")
    assert pbs.run_out_of_time("101[2].head", form.stall_after(2)) == 0
    # The array has ended, which starts the job that collects too soon.
    assert pbs.run("102.head") == 0
    assert pbs.queue["104.head"]["depend"] == "afterany:103.head"
    assert states(folder) == ["complete", "failed", "pending", "pending"]
    assert [pbs.run("103.head"), pbs.run("104.head")] == [0, 0]
    assert_henon(folder / "result.json", 10)
    assert [(s["state"], s["requeues"]) for s in statuses(folder)] == [
        ("complete", count) for count in (0, 0, 1, 0)
    ]
    assert len(computed(folder)) == len(set(computed(folder))) == 11


def test_submitting_again_shares_out_only_what_is_left(pbs, kato, folder, states):
    kato("run", "--system", "henon", "--order", 6, "--workdir", folder)
    kato(*HENON, "--order", 10, "--nodes", 9, "--workdir", folder)
    assert states(folder) == ["pending"] * 3
    kato("cancel", folder)
    assert not pbs.queue
    assert states(folder) == ["cancelled"] * 3


@pytest.mark.parametrize(
    ("options", "qsub_works", "cause"),
    [(("--max-requeues", 0), True, "after 0 requeues"), ((), False, "cannot connect")],
)
def test_a_job_that_cannot_go_on_says_why(
    pbs, kato, folder, form, statuses, options, qsub_works, cause
):
    kato(*HENON, "--order", 10, "--workdir", folder, "--form", form, *options)
    if not qsub_works:
        (pbs.folder / "down").touch()
    assert pbs.run_out_of_time("101.head", form.stall_after(3)) == 1
    [status] = statuses(folder)
    assert status["state"] == "failed"
    assert cause in status["detail"]
    assert not pbs.queue


def test_a_job_stops_by_the_limit_that_pbs_gave_it(pbs, kato, folder, form, statuses):
    kato(*HENON, "--order", 8, "--workdir", folder, "--form", form.stall_after(0), "--time", "9h")
    used = {"Resource_List.walltime": "00:10:00", "resources_used.walltime": "00:09:30"}
    pbs.alter("101.head", used)
    assert pbs.run("101.head") == 1
    assert "finished no step" in statuses(folder)[0]["detail"]


def test_an_extension_is_seen_before_the_alarm(pbs, kato, folder, monkeypatch):
    kato(*HENON, "--order", 2, "--workdir", folder, "--time", "1s")
    allocation = Allocation(latest_submission(folder).plan, "101.head", elapsed=0)
    pbs.alter("101.head", {"Resource_List.walltime": "02:00:00", "Resource_List.mem": "10gb"})
    pauses, ended = [], threading.Event()
    monkeypatch.setattr(ended, "wait", lambda seconds: pauses.append(seconds) or len(pauses) > 1)
    slot._keep_time(allocation, ended)
    assert pauses[0] < 1 < 100 < pauses[1]
    assert allocation.settings().memory == 8 << 30


def test_a_warning_that_was_meant_for_a_longer_slot_is_left_to_the_timer(pbs, kato, folder):
    kato(*HENON, "--order", 2, "--workdir", folder, "--time", "12h")
    allocation = Allocation(latest_submission(folder).plan, "101.head", elapsed=0)
    assert not allocation.is_warned_too_soon()
    pbs.alter("101.head", {"Resource_List.walltime": "00:02:00"})
    allocation.ask()
    assert allocation.is_warned_too_soon()
    assert allocation.settings().save_every == 12


def test_the_sites_scratch_is_expanded_on_the_node(tmp_path, pbs, kato, folder, form):
    (tmp_path / "site.toml").write_text('[pbs]\nscratch = "$LOCAL/form"')
    site = {"KATO_FORM_CONFIG": str(tmp_path / "site.toml")}
    kato(*HENON, "--order", 2, "--workdir", folder, "--form", form, **site)
    assert pbs.run("101.head", LOCAL=str(tmp_path / "disk")) == 0
    assert [Path(scratch).parent for *_, scratch in form.starts()] == [tmp_path / "disk" / "form"]


def test_a_job_that_can_never_run_ends_the_wait(pbs, kato, folder, statuses, monkeypatch):
    monkeypatch.setattr("kato_form.jobs.status.STUCK_SECONDS", 0)
    kato(*HENON, "--order", 4, "--workdir", folder)
    pbs.alter("101.head", {"comment": "Not Running: Insufficient amount of resource: ncpus"})
    [status] = statuses(folder)
    assert "Insufficient amount" in status["detail"] and not status["stuck"]
    comment = "Can Never Run: Insufficient amount of resource: ncpus (R: 512 A: 64 T: 64)"
    pbs.alter("101.head", {"comment": comment})
    assert comment in kato("status", folder, "--wait", fails=True)


def test_another_job_with_our_id_is_left_alone(pbs, kato, folder, states):
    kato(*HENON, "--order", 4, "--workdir", folder)
    pbs.alter("101.head", {"Submit_arguments": "theirs.sh", "Variable_List": "A=1"})
    assert states(folder) == ["failed"]
    assert "No job" in kato("cancel", folder)
    assert list(pbs.queue) == ["101.head"]


def test_a_silent_scheduler_is_not_a_failure(pbs, kato, folder, states):
    command = (*HENON, "--order", 4, "--workdir", folder)
    kato(*command)
    (pbs.folder / "down").touch()
    assert states(folder) == ["unknown"]
    assert "may still be using" in kato(*command, fails=True)
    assert "cannot connect" in kato("cancel", folder, fails=True)
    (pbs.folder / "down").unlink()
    pbs.forget("101.head")
    assert states(folder) == ["failed"]


def test_an_earlier_result_does_not_complete_a_later_job(pbs, kato, folder, statuses, states):
    kato("run", "--system", "henon", "--order", 4, "--workdir", folder)
    assert states(folder) == ["complete"]
    kato(*HENON, "--order", 8, "--workdir", folder)
    assert states(folder) == ["pending"]
    pbs.forget("101.head")
    assert states(folder) == ["failed"]
    # Nor does the lost job hide a plain run that came after it.
    kato("run", "--system", "henon", "--order", 6, "--workdir", folder)
    assert [(s["label"], s["state"]) for s in statuses(folder)] == [("kato-6", "complete")]
