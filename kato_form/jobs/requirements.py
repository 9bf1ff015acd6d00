"""What a job asks of its scheduler: the command's options, over the site's configuration."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from kato_form.errors import InputError
from kato_form.form.config import config_path, load_config
from kato_form.form.settings import Settings
from kato_form.form.units import parse_duration, parse_memory
from kato_form.jobs.schedulers import SCHEDULERS

T = TypeVar("T")

MAX_REQUEUES = 20
LONGEST_MARGIN = 120.0
# The rest of a job's memory is for Python, which holds the result.
FORM_SHARE = 0.8

_KEYS: dict[str, type] = {
    **dict.fromkeys(("partition", "account", "time", "memory"), str),
    **dict.fromkeys(("scratch", "python", "templates"), str),
    **dict.fromkeys(("cpus", "max_requeues"), int),
    **dict.fromkeys(("setup", "directives"), list),
}
_KINDS = {str: "a string", int: "a whole number", list: "a list of strings"}


@dataclass(frozen=True)
class Resources:
    scheduler: str
    name: str
    nodes: int
    cpus: int
    mpi_ranks: int | None
    memory: int | None  # bytes, for the whole job
    scratch: Path | None
    seconds: float | None
    partition: str | None
    account: str | None
    max_requeues: int
    setup: tuple[str, ...]
    directives: tuple[str, ...]
    python: str
    templates: Path | None

    def fit(self, settings: Settings) -> Settings:
        """The settings of a run inside this job, which starts in another folder."""
        form = settings.form
        return replace(
            settings,
            form=str(Path(form).expanduser().absolute()) if form and "/" in form else form,
            workers=None if self.mpi_ranks else settings.workers or self.cpus,
            memory=self.memory and int(self.memory * FORM_SHARE),
            scratch=self.scratch,
            workdir=None,
        )


def warning_margin(seconds: float | None) -> float:
    """How long before its time limit a job stops."""
    return min(seconds / 10, LONGEST_MARGIN) if seconds else LONGEST_MARGIN


def choose_resources(scheduler: str, settings: Settings, options: Mapping[str, Any]) -> Resources:
    """`options` may hold name, nodes, cpus, time, partition, account and max_requeues."""
    chosen = _site_values(scheduler)
    given = {key: value for key, value in options.items() if value is not None}
    chosen.update({key: (value, f"--{key.replace('_', '-')}") for key, value in given.items()})

    def read(key: str, parse: Callable[[Any], T]) -> T | None:
        if key not in chosen:
            return None
        value, place = chosen[key]
        try:
            return parse(value)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    if settings.mpi_ranks and given.get("cpus", settings.mpi_ranks) != settings.mpi_ranks:
        raise InputError("--mpi-ranks asks for one core for each rank: leave out --cpus")
    if settings.mpi_ranks and given.get("nodes", 1) > 1:
        raise InputError("--nodes and --mpi-ranks are two ways to use several nodes: choose one")
    # The site's scratch may be local to a node, and all of ParFORM's ranks need the same folder.
    scratch = settings.scratch or (None if settings.mpi_ranks else read("scratch", _site_scratch))
    cpus = given.get("cpus") or settings.workers or read("cpus", _positive) or 1
    if (settings.workers or 1) > cpus:
        raise InputError(f"--workers {settings.workers} needs more than --cpus {cpus}")
    requeues = read("max_requeues", int)
    return Resources(
        scheduler=scheduler,
        name=read("name", _word) or "kato-form",
        nodes=given.get("nodes", 1),
        cpus=cpus,
        mpi_ranks=settings.mpi_ranks,
        memory=settings.memory or read("memory", parse_memory),
        scratch=scratch and (scratch if _is_anchored(scratch) else scratch.absolute()),
        seconds=read("time", _job_time),
        partition=read("partition", _word),
        account=read("account", _word),
        max_requeues=MAX_REQUEUES if requeues is None else requeues,
        setup=read("setup", tuple) or (),
        directives=read("directives", lambda lines: _directives(lines, scheduler)) or (),
        python=read("python", str) or sys.executable,
        templates=read("templates", _templates),
    )


def _site_values(scheduler: str) -> dict[str, tuple[Any, str]]:
    """Each key's value and place. The scheduler's own table wins over [cluster]."""
    config, values = load_config(), {}
    for table in ("cluster", scheduler):
        for key, value in config.get(table, {}).items():
            place = f"{config_path()}: [{table}] {key}"
            if key not in _KEYS:
                raise InputError(f"{place} is not one of {', '.join(sorted(_KEYS))}")
            items = value if isinstance(value, list) else []
            if type(value) is not _KEYS[key] or not all(isinstance(item, str) for item in items):
                raise InputError(f"{place} must be {_KINDS[_KEYS[key]]}")
            values[key] = (value, place)
    return values


def _job_time(text: str) -> float:
    # A bare number is minutes, as it is for sbatch.
    return parse_duration(f"{text}m" if re.fullmatch(r"\s*[0-9.]+\s*", text) else text)


def _is_anchored(folder: Path) -> bool:
    """The job expands ~ and $NAME itself, on its node."""
    return str(folder).startswith(("/", "~", "$"))


def _site_scratch(text: str) -> Path:
    if not _is_anchored(Path(text)):
        raise InputError(f"{text!r} must start with /, ~ or a variable, such as $TMPDIR")
    return Path(text)


def _positive(count: int) -> int:
    if count < 1:
        raise InputError(f"it must be at least 1, not {count}")
    return count


def _word(text: str) -> str:
    """Directives have no quoting that every scheduler agrees on."""
    if not re.fullmatch(r"\w[\w.,@+/-]{0,99}", text, re.ASCII):
        raise InputError(
            f"{text!r} cannot go in a job script: use letters, digits and _ . , @ + / -"
        )
    return text


def _directives(lines: list[str], scheduler: str) -> tuple[str, ...]:
    flags = tuple(line.strip().removeprefix(SCHEDULERS[scheduler].prefix).strip() for line in lines)
    for flag in flags:
        if not flag.startswith("-") or not flag.isprintable():
            raise InputError(f"{flag!r} must be one line that starts with a dash")
    return flags


def _templates(text: str) -> Path:
    folder = config_path().parent / Path(text).expanduser()
    if not folder.is_dir():
        raise InputError(f"there is no folder {folder}")
    return folder
