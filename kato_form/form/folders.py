"""Where a run keeps its files. FORM sees relative names alone, so any path will do."""

import contextlib
import dataclasses
import json
import os
import resource
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from kato_form.errors import FormError, InputError
from kato_form.files import write_atomically
from kato_form.form.settings import Progress, Settings

_PREFIX = "kato-form-"
_PROGRESS = "progress.json"
_SCRATCH = "scratch"
_PROBE_BYTES = 1 << 16


@dataclass(frozen=True)
class RunFolders:
    home: Path  # the work folder, or a temporary one
    scratch: Path  # private to this run, and removed after it

    @property
    def checkpoints(self) -> Path:
        """FORM runs here."""
        return self.home / "checkpoints"

    @property
    def log(self) -> Path:
        return self.home / "form.log"

    def prepare_lane(self, index: int, program: str) -> list[str]:
        """Write the program of one FORM process, and give the arguments that run it."""
        path = self.home / (f"program-{index + 1}.frm" if index else "program.frm")
        # Two processes of FORM 4.3 would give their temporary files the same names.
        scratch = f"{_SCRATCH}/{index}"
        try:
            (self.checkpoints / scratch).mkdir(exist_ok=True)
            path.write_text(program, "utf-8")
        except OSError as error:
            raise FormError(f"cannot write {error.filename or path}: {error.strerror}") from None
        return ["-t", scratch, "-ts", scratch, f"../{path.name}"]

    def clear_scratch(self) -> None:
        """Remove the temporary files and further programs of an earlier attempt."""
        for path in [*self.scratch.glob("*/xform*"), *self.home.glob("program-*.frm")]:
            path.unlink(missing_ok=True)

    def full_folder(self) -> Path | None:
        """The work folder, or the one that holds the scratch, if it takes no more data."""
        limit = resource.getrlimit(resource.RLIMIT_FSIZE)[0]
        for folder in (self.home, self.scratch):
            try:
                with tempfile.TemporaryFile(dir=folder) as probe:
                    probe.write(os.urandom(_PROBE_BYTES))
                if all(path.stat().st_size != limit for path in self.checkpoints.glob("*.part")):
                    continue
            except OSError:
                pass
            return folder.parent if folder == self.scratch else folder
        return None


@contextlib.contextmanager
def run_folders(settings: Settings) -> Iterator[RunFolders]:
    workdir = Path(settings.workdir).absolute() if settings.workdir else None
    with contextlib.ExitStack() as cleanup:
        try:
            if workdir:
                _remove_stale_scratch(workdir)
            parent = settings.scratch or workdir or tempfile.gettempdir()
            os.makedirs(parent, exist_ok=True)
            scratch = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent)).absolute()
            cleanup.callback(shutil.rmtree, scratch, ignore_errors=True)
            folders = RunFolders(workdir or scratch, scratch)
            folders.checkpoints.mkdir(parents=True, exist_ok=True)
            (scratch / "owner").write_bytes(_identity(folders.home))
            link = folders.checkpoints / _SCRATCH
            cleanup.callback(shutil.rmtree, link, ignore_errors=True)
            try:
                link.symlink_to(scratch)
                cleanup.callback(link.unlink, missing_ok=True)
            except PermissionError:
                link.mkdir()  # a file system without links
        except OSError as error:
            reason = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
            place = error.filename or settings.scratch or workdir or "a temporary folder"
            raise InputError(f"cannot keep FORM's files in {place}: {reason}") from None
        yield folders


def _remove_stale_scratch(workdir: Path) -> None:
    link = RunFolders(workdir, workdir).checkpoints / _SCRATCH
    if link.is_symlink():
        target = link.readlink()
        # A copied work folder links to the original's scratch, which may still be in use.
        with contextlib.suppress(OSError):
            is_scratch = target.name.startswith(_PREFIX)
            if is_scratch and (target / "owner").read_bytes() == _identity(workdir):
                shutil.rmtree(target, ignore_errors=True)
        link.unlink()
    shutil.rmtree(link, ignore_errors=True)


def _identity(workdir: Path) -> bytes:
    return os.fsencode(workdir.resolve())


def write_progress(workdir: Path, progress: Progress) -> None:
    # A run is worth more than its progress report.
    with contextlib.suppress(InputError):
        text = json.dumps(dataclasses.asdict(progress))
        write_atomically(workdir / _PROGRESS, text, durable=False)


def read_progress(workdir: Path) -> Progress | None:
    try:
        return Progress(**json.loads((workdir / _PROGRESS).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def forget_progress(workdir: Path) -> None:
    (workdir / _PROGRESS).unlink(missing_ok=True)
