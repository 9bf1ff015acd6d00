"""The commands of each batch scheduler. A new one is a class here and a template of its name."""

import os
import re
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar, Literal, NamedTuple

from kato_form.errors import KatoFormError
from kato_form.form.units import parse_duration

ANSWER_SECONDS = 120


class SchedulerError(KatoFormError):
    """The scheduler is missing, did not answer, or refused."""


class Listing(NamedTuple):
    """What the scheduler says of one job. `word` is its own name for the state, if it has one."""

    state: Literal["pending", "running", "gone"]
    word: str = ""


class Scheduler(ABC):
    name: ClassVar[str]
    prefix: ClassVar[str]
    # Whether a job that runs out of time must submit a new job, instead of being requeued.
    resubmits: ClassVar[bool] = False

    @abstractmethod
    def submit(self, script: Path) -> str:
        """Queue the script, and return the id of the job or of the array."""

    @abstractmethod
    def element(self, array_id: str, index: int) -> str:
        """The id of one job of an array."""

    @abstractmethod
    def query(self, ids: Sequence[str]) -> dict[str, Listing]:
        """A listing for every id. If the scheduler does not answer, raise: never say "gone"."""

    @abstractmethod
    def cancel(self, ids: Sequence[str]) -> None: ...

    @abstractmethod
    def own_id(self) -> str | None:
        """Inside a job: its id."""

    @abstractmethod
    def requeue(self, own_id: str, continuation: Path, index: int) -> str:
        """Inside a job: ask for another slot, and return the id that it will have."""

    def time_limit(self, own_id: str) -> float | None:
        """Inside a job: its limit in seconds, if the scheduler sends no warning signal."""
        return None


class Slurm(Scheduler):
    name = "slurm"
    prefix = "#SBATCH"
    _ENDED = re.compile(
        "CANCELLED|COMPLETED|DEADLINE|FAILED|.*_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT"
    )

    def submit(self, script: Path) -> str:
        return _submit(["sbatch", "--parsable"], script, r"(\d+)(?:;\S+)?")

    def element(self, array_id: str, index: int) -> str:
        return f"{array_id}_{index}"

    def query(self, ids: Sequence[str]) -> dict[str, Listing]:
        jobs = ",".join(sorted({job.partition("_")[0] for job in ids}))
        flags = ["--noheader", "--all", "--array", "--states=all", "--format=%i %T"]
        done = _run(["squeue", *flags, f"--jobs={jobs}"])
        if done.returncode and "Invalid job id" not in done.stderr:
            raise _refusal(done)
        words = dict(re.findall(r"^(\S+) (\S+)$", done.stdout, re.MULTILINE))
        return {job: self._listing(words.get(job, "")) for job in ids}

    def _listing(self, word: str) -> Listing:
        if not word or self._ENDED.fullmatch(word):
            return Listing("gone", word)
        return Listing("running" if word in ("RUNNING", "COMPLETING") else "pending", word)

    def cancel(self, ids: Sequence[str]) -> None:
        _checked(["scancel", *ids])

    def own_id(self) -> str | None:
        if "SLURM_ARRAY_TASK_ID" in os.environ:
            index = int(os.environ["SLURM_ARRAY_TASK_ID"])
            return self.element(os.environ["SLURM_ARRAY_JOB_ID"], index)
        return os.environ.get("SLURM_JOB_ID")

    def requeue(self, own_id: str, continuation: Path, index: int) -> str:
        done = _run(["scontrol", "requeue", own_id])
        # Success ends every process of this job, and may catch scontrol itself.
        if done.returncode > 0:
            raise _refusal(done)
        return own_id


class Pbs(Scheduler):
    """OpenPBS and PBS Professional. `qrerun` is for operators, so a job submits its successor."""

    name = "pbs"
    prefix = "#PBS"
    resubmits = True
    _ID = r"(\d+(?:\[\])?(?:\.[\w.-]+)?)"

    def submit(self, script: Path) -> str:
        return _submit(["qsub"], script, self._ID)

    def element(self, array_id: str, index: int) -> str:
        return array_id.replace("[]", f"[{index}]")

    def query(self, ids: Sequence[str]) -> dict[str, Listing]:
        done = _run(["qstat", "-f", *ids])
        # The server's name is printed short in some places and long in others.
        states = dict(
            re.findall(r"^Job Id: ([^.\s]+).*?^\s+job_state = (\w)", done.stdout, re.M | re.S)
        )
        forgotten = {
            word.partition(".")[0]
            for line in done.stderr.splitlines()
            if "Unknown Job Id" in line or "Job has finished" in line
            for word in line.split()
        }
        listings = {}
        for job in ids:
            number = job.partition(".")[0]
            state = states.get(number, "")
            if state in ("F", "X") or number in forgotten:
                listings[job] = Listing("gone")
            elif state:
                listings[job] = Listing("running" if state in "RE" else "pending", state)
            else:
                raise _refusal(done)
        return listings

    def cancel(self, ids: Sequence[str]) -> None:
        _checked(["qdel", *ids])

    def own_id(self) -> str | None:
        return os.environ.get("PBS_JOBID")

    def requeue(self, own_id: str, continuation: Path, index: int) -> str:
        # -f: qsub's background process would be killed with this job.
        return _submit(["qsub", "-f", "-v", f"KATO_FORM_TASK={index}"], continuation, self._ID)

    def time_limit(self, own_id: str) -> float | None:
        limit = re.search(r"Resource_List\.walltime = (\S+)", _checked(["qstat", "-f", own_id]))
        return parse_duration(limit[1]) if limit else None


SCHEDULERS: dict[str, Scheduler] = {kind.name: kind() for kind in (Slurm, Pbs)}


def is_plain(path: Path) -> bool:
    """Whether a scheduler will leave this path alone: they expand `%`, and split at `:` or `,`."""
    return re.fullmatch(r"[\w/.+=-]+", str(path), re.ASCII) is not None


def _submit(command: list[str], script: Path, id_pattern: str) -> str:
    # The scheduler's own log lands where the job was submitted from.
    answer = _checked([*command, str(script)], script.parent if is_plain(script) else Path("/"))
    found = re.search(rf"^{id_pattern}\s*$", answer, re.MULTILINE)
    if not found:
        raise SchedulerError(f"{command[0]} gave no job id for {script}: {answer.strip()!r}")
    return found[1]


def _checked(command: list[str], folder: Path | None = None) -> str:
    done = _run(command, folder)
    if done.returncode:
        raise _refusal(done)
    return done.stdout


def _run(command: list[str], folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    # A user's default filters would hide jobs from us.
    filters = ("SQUEUE_", "SCANCEL_")
    environment = {name: v for name, v in os.environ.items() if not name.startswith(filters)}
    if folder:
        environment["PWD"] = str(folder)
    try:
        return subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=ANSWER_SECONDS,
        )
    except FileNotFoundError:
        raise SchedulerError(f"{command[0]} is not on PATH: use the cluster's login node") from None
    except OSError as error:
        raise SchedulerError(f"cannot run {command[0]}: {error.strerror}") from None
    except subprocess.TimeoutExpired:
        raise SchedulerError(f"{command[0]} gave no answer in {ANSWER_SECONDS} s") from None


def _refusal(done: subprocess.CompletedProcess[str]) -> SchedulerError:
    said = " ".join((done.stderr or done.stdout).split()) or f"exit status {done.returncode}"
    return SchedulerError(f"{done.args[0]} failed: {said}")
