"""What a running job really has. Its script may have been edited, and its time extended."""

import os
import shutil
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from kato_form.form import resources
from kato_form.form.settings import Settings
from kato_form.jobs.requirements import FORM_SHARE, warning_margin
from kato_form.jobs.schedulers import SCHEDULERS, Grant, SchedulerError
from kato_form.jobs.submission import Plan

_SCRATCH_VARIABLES = ("SLURM_TMPDIR", "TMPDIR")
_LEAST_SCRATCH = 1 << 30
# Slurm may send its warning signal this much before the time that the script names.
_EARLY_WARNING = 60


class Allocation:
    """Until the scheduler has answered, the job is taken to have what `submit` asked for."""

    def __init__(self, plan: Plan, own_id: str | None, elapsed: float) -> None:
        self._plan, self._own_id = plan, own_id
        self._start = time.monotonic() - elapsed
        self._grant: Grant | None = None
        self.limit = plan.seconds
        self._end = self._start + (plan.seconds or 0)

    def ask(self) -> None:
        if self._own_id:
            now = time.monotonic()
            grant = SCHEDULERS[self._plan.scheduler].grant(self._own_id, now - self._start)
            self._grant, self.limit, self._end = grant, grant.limit, now + grant.left

    def ask_again(self) -> None:
        with suppress(SchedulerError):
            self.ask()

    def seconds_to_work(self) -> float | None:
        return self.limit and self._end - warning_margin(self.limit) - time.monotonic()

    def is_warned_too_soon(self) -> bool:
        """Whether the script's warning is due now, though it was meant for a longer slot."""
        margin = warning_margin(self._plan.seconds)
        is_due = self._end - time.monotonic() <= margin + _EARLY_WARNING
        return warning_margin(self.limit) < margin and is_due

    def settings(self) -> Settings:
        settings = self._plan.settings
        # A plan of the first release does not say whether the user chose the workers.
        if self._own_id and self._plan.token:
            settings = self._with_granted_cores(settings)
            if self._grant:
                settings = replace(settings, memory=int(self._grant.memory * FORM_SHARE) or None)
        if self.limit:
            settings = replace(settings, save_every=min(settings.save_every, self.limit / 10))
        # All of ParFORM's ranks need the same folder.
        if not (settings.scratch or settings.mpi_ranks):
            settings = replace(settings, scratch=_node_scratch())
        return settings

    def _with_granted_cores(self, settings: Settings) -> Settings:
        if settings.mpi_ranks:
            return replace(settings, mpi_ranks=sum(resources.granted_ranks()) or settings.mpi_ranks)
        if cores := resources.granted_cores():
            return replace(settings, workers=min(cores, self._plan.most_workers or cores))
        return settings


def _node_scratch() -> Path | None:
    """The folder that the scheduler names, unless the work folder would serve better."""
    for name in _SCRATCH_VARIABLES:
        folder = Path(os.environ.get(name, ""))
        is_usable = folder.is_absolute() and os.path.isdir(folder) and os.access(folder, os.W_OK)
        has_room = is_usable and shutil.disk_usage(folder).free >= _LEAST_SCRATCH
        if has_room and not resources.is_in_memory(folder):
            return folder
    return None
