"""How and where FORM runs. None of it changes a result."""

from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path

from kato_form.errors import InputError

MOST_WORKERS = 1024
SAVE_SECONDS = 60.0


@dataclass(frozen=True)
class Settings:
    form: str | None = None  # an executable; by default the tform of form-bin
    workers: int | None = None  # by default, the cores that this process may use
    memory: int | None = None  # bytes
    scratch: Path | None = None
    timeout: float | None = None  # seconds
    mpi_ranks: int | None = None
    workdir: Path | None = None
    save_every: float = SAVE_SECONDS  # between the checkpoints inside a long step

    def __post_init__(self) -> None:
        for name in ("workers", "memory", "timeout", "mpi_ranks"):
            if not isinstance(value := getattr(self, name), Real | None):
                raise InputError(f"{name} must be a number, not {value!r}")
        if self.workers is not None and self.workers not in range(1, MOST_WORKERS + 1):
            raise InputError(f"workers must be from 1 to {MOST_WORKERS}, not {self.workers!r}")
        if self.mpi_ranks is not None and self.mpi_ranks < 2:
            raise InputError(
                f"ParFORM needs at least 2 MPI ranks, a master and a worker, not {self.mpi_ranks}"
            )
        for name, amount in (("memory", self.memory), ("timeout", self.timeout)):
            if amount is not None and not amount > 0:
                raise InputError(f"{name} must be more than zero, not {amount}")


@dataclass(frozen=True)
class Progress:
    """The step under way, with the number of terms that the last one left."""

    stage: str
    order: int
    terms: int
    finished_steps: int
    total_steps: int
    # Whether this run has saved any checkpoint, or waits for another run that is computing one.
    has_advanced: bool = field(default=False, compare=False)
