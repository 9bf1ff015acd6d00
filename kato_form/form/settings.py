"""How and where FORM runs. None of it changes a result."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Settings:
    form: str | None = None  # an executable; by default the tform of form-bin
    workers: int | None = None  # by default, the cores that this process may use
    memory: int | None = None  # bytes
    scratch: Path | None = None
    timeout: float | None = None  # seconds
    mpi_ranks: int | None = None
    workdir: Path | None = None


@dataclass(frozen=True)
class Progress:
    """The step under way, with the number of terms that the last one left."""

    stage: str
    order: int
    terms: int
    finished_steps: int
    total_steps: int
