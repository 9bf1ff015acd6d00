"""The points of Figure 1. Each is the wall time of one whole, fresh `kato-form run` command."""

import hashlib
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path

from kato_form.errors import FormError, InputError
from kato_form.files import write_atomically
from kato_form.form.settings import Settings

SYSTEMS = {"henon": "Hénon-Heiles", "quartic": "Quartic oscillator"}
# The method and the algorithm of each curve.
CURVES = {
    "explicit": ("kato", "explicit"),
    "van-vleck": ("van-vleck", "auto"),
    "magnus": ("magnus", "auto"),
    "default": ("kato", "auto"),
}


@dataclass(frozen=True)
class Point:
    system: str
    curve: str
    order: int

    @property
    def label(self) -> str:
        return f"{self.system}-{self.curve}-{self.order}"


@dataclass(frozen=True)
class Measurement:
    """`status` is measured, timed-out, skipped or missing. Only the first has `seconds`."""

    status: str
    seconds: float | None = None
    time_limit: float | None = None
    algorithm: str = ""
    peak_memory: int | None = None
    workers: int | None = None
    terms: int | None = None
    form_version: str = ""
    # Of the effective Hamiltonian, to show that two curves computed the same thing.
    digest: str = ""


def points_up_to(max_order: int, step: int) -> list[Point]:
    """Low orders first, so that a run cut short still draws every curve."""
    orders = sorted({*range(step, max_order, step), max_order})
    return [Point(system, curve, n) for n in orders for system in SYSTEMS for curve in CURVES]


@dataclass(frozen=True)
class Timings:
    """A folder with one file for each point that was measured or timed out."""

    folder: Path
    time_limit: float | None

    def outcome(self, point: Point) -> Measurement:
        """A time-out counts only if its limit was no lower than the present one."""
        if own := self._read(point):
            return own
        lower = (self._read(Point(point.system, point.curve, n)) for n in range(point.order))
        for measurement in lower:
            if measurement and measurement.status == "timed-out":
                return Measurement("skipped", time_limit=measurement.time_limit)
        return Measurement("missing")

    def measure(self, point: Point, settings: Settings) -> Measurement:
        measurement = _time_run(point, settings, self.time_limit)
        write_atomically(self.folder / f"{point.label}.json", json.dumps(asdict(measurement)))
        return measurement

    def _read(self, point: Point) -> Measurement | None:
        try:
            saved = Measurement(**json.loads((self.folder / f"{point.label}.json").read_bytes()))
            if saved.status == "measured" and float(saved.seconds or 0) > 0:
                return saved
            still_binding = self.time_limit and self.time_limit <= (saved.time_limit or 0)
            return saved if saved.status == "timed-out" and still_binding else None
        except (OSError, ValueError, TypeError):
            return None


def _time_run(point: Point, settings: Settings, time_limit: float | None) -> Measurement:
    method, algorithm = CURVES[point.curve]
    with tempfile.TemporaryDirectory(prefix="kato-form-") as name:
        output = Path(name) / "result.json"
        options = {
            "system": point.system,
            "order": point.order,
            "method": method,
            "algorithm": algorithm,
            "form": settings.form,
            "workers": settings.workers,
            "memory": settings.memory and f"{settings.memory}B",
            "scratch": settings.scratch,
            "mpi-ranks": settings.mpi_ranks,
            "output": output,
        }
        flags = [f"--{flag}={value}" for flag, value in options.items() if value]
        start = time.monotonic()
        with subprocess.Popen(
            [sys.executable, "-m", "kato_form", "run", *flags],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        ) as process:
            try:
                _, complaint = process.communicate(timeout=time_limit)
                seconds = time.monotonic() - start
            except subprocess.TimeoutExpired:
                return Measurement("timed-out", time_limit=time_limit)
            finally:
                # SIGTERM lets the run end FORM and remove its temporary files.
                process.terminate()
                process.wait()
        if process.returncode:
            cause = complaint.strip().removeprefix("Error: ") or f"exit {process.returncode}"
            raise FormError(f"{point.label} failed: {cause}")
        result = json.loads(output.read_bytes())
    provenance = result["provenance"]
    if provenance["reused_steps"]:
        raise InputError(f"{point.label} reused earlier steps, so its time means nothing")
    terms = sorted(json.dumps(term, sort_keys=True) for term in result["hamiltonian"])
    return Measurement(
        "measured",
        seconds=round(seconds, 3),
        time_limit=time_limit,
        algorithm=result["algorithm"] or method,
        # Zero means that FORM ended before it could be sampled.
        peak_memory=provenance["peak_memory"] or None,
        workers=provenance["workers"],
        terms=len(terms),
        form_version=provenance["form"],
        digest=hashlib.sha256("".join(terms).encode()).hexdigest(),
    )
