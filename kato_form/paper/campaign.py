"""Measure the points of Figure 1 that a folder still lacks, here or as a job array."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from kato_form.errors import FormError, InputError
from kato_form.files import check_writable, write_atomically
from kato_form.form import locking
from kato_form.form.settings import Settings
from kato_form.jobs import control
from kato_form.jobs.requirements import Resources, warning_margin
from kato_form.jobs.submission import Submission, Task
from kato_form.paper.claims import Check
from kato_form.paper.figure import Outcomes
from kato_form.paper.timing import Measurement, Point, Timings

# The default range is set so that the whole command takes about two minutes on two cores.
DEFAULT_MAX_ORDER = 24
DEFAULT_STEP = 4
PAPER_MAX_ORDER = 32

_CONDITIONS = "conditions.json"


@contextmanager
def open_timings(folder: Path, time_limit: float | None) -> Iterator[Timings]:
    """Two commands in one folder would slow each other's points down."""
    try:
        (folder / "points").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use {folder} as the output folder: {error.strerror}") from None
    check_writable(folder / "figure1.csv")
    check_writable(folder / "points" / _CONDITIONS)
    with locking.exclusive(folder / "points" / "reproduce.lock") as locked:
        if not locked:
            raise InputError(f"{folder} is in use by another `kato-form reproduce`")
        yield Timings(folder / "points", time_limit)


def limit_in_job(time_limit: float | None, resources: Resources) -> float | None:
    """A timed run cannot be requeued, so it must time out before its job does."""
    if resources.seconds is None:
        return time_limit
    room = resources.seconds - 2 * warning_margin(resources.seconds)
    return min(time_limit or room, room)


def missing(timings: Timings, points: Sequence[Point]) -> list[Point]:
    return [point for point in points if timings.outcome(point).status == "missing"]


def require_same_conditions(timings: Timings, settings: Settings, scheduler: str | None) -> None:
    """Times taken with different workers or FORMs do not belong on one curve."""
    path = timings.folder / _CONDITIONS
    present = {
        "--scheduler": scheduler,
        "--workers or --cpus": settings.workers,
        "--mpi-ranks": settings.mpi_ranks,
        "--form": settings.form,
    }
    try:
        earlier = json.loads(path.read_bytes()) if any(timings.folder.glob("*-*.json")) else {}
    except (OSError, ValueError):
        earlier = {}
    for option, value in present.items():
        if earlier.get(option, value) != value:
            raise InputError(
                f"the points in {timings.folder} were timed with {option} "
                f"{earlier[option] or 'left out'}: do the same now, or choose another folder"
            )
    write_atomically(path, json.dumps(present))


def measure_here(
    timings: Timings,
    points: Sequence[Point],
    settings: Settings,
    on_point: Callable[[Point, Measurement], None],
) -> None:
    """A failure, such as a lack of memory, ends its own curve alone. It is raised at the end."""
    failures: dict[tuple[str, str], str] = {}
    for point in points:
        curve = (point.system, point.curve)
        if curve not in failures and timings.outcome(point).status == "missing":
            try:
                on_point(point, timings.measure(point, settings))
            except FormError as error:
                failures[curve] = str(error)
    if failures:
        raise FormError("\n".join(failures.values()))


def submit_points(
    timings: Timings,
    points: Sequence[Point],
    resources: Resources,
    settings: Settings,
    *,
    dry_run: bool,
) -> Submission:
    tasks = [
        Task(point.label, "points", point={**asdict(point), "time_limit": timings.time_limit})
        for point in points
    ]
    return control.submit(timings.folder.parent, tasks, resources, settings, dry_run=dry_run)


def measure_in_job(folder: Path, description: dict[str, Any], settings: Settings) -> None:
    fields = dict(description)
    timings = Timings(folder, fields.pop("time_limit"))
    measure_here(timings, [Point(**fields)], settings, lambda _, found: print(found, flush=True))


def check_agreement(outcomes: Outcomes) -> Iterator[Check]:
    """Times may be compared only if the runs behind them are right: these must be identical."""
    groups: dict[tuple[str, int], list[str]] = {}
    for point, measurement in outcomes.items():
        same = point.system == "quartic" or point.curve in ("explicit", "default")
        if same and measurement.digest:
            groups.setdefault((point.system, point.order), []).append(measurement.digest)
    compared = {key: set(digests) for key, digests in groups.items() if len(digests) > 1}
    wrong = [f"{system} at order {n}" for (system, n), kinds in compared.items() if len(kinds) > 1]
    if compared:
        claim = "Timed runs that must give the same terms do"
        yield Check(claim, not wrong, f"not for {', '.join(wrong)}" if wrong else "")
