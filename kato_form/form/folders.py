"""Where a run keeps its files. FORM sees relative names alone, so any path will do."""

import contextlib
import dataclasses
import json
import os
import re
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
_DRAFTS_PREFIX = "running-"
_CHECKPOINTS = "checkpoints"
_VARIABLE = re.compile(r"\$(\w+)|\$\{(\w+)\}", re.ASCII)
_PROGRESS = "progress.json"
_SCRATCH = "scratch"
_PROBE_BYTES = 1 << 16


@dataclass(frozen=True)
class RunFolders:
    home: Path  # the work folder, or a temporary one
    # These two are private to this run, and removed after it.
    scratch: Path
    drafts: Path  # FORM runs here, beside the checkpoints, and writes each step's file

    @property
    def checkpoints(self) -> Path:
        return checkpoints_in(self.home)

    @property
    def are_removed(self) -> bool:
        return not (self.drafts / _SCRATCH).exists()

    @property
    def log(self) -> Path:
        return self.home / "form.log"

    def prepare_lane(self, index: int, program: str) -> list[str]:
        """Write the program of one FORM process, and give the arguments that run it."""
        path = self.home / (f"program-{index + 1}.frm" if index else "program.frm")
        # Two processes of FORM 4.3 would give their temporary files the same names.
        scratch = f"{_SCRATCH}/{index}"
        try:
            (self.drafts / scratch).mkdir(exist_ok=True)
            path.write_text(program, "utf-8")
        except OSError as error:
            raise FormError(f"cannot write {error.filename or path}: {error.strerror}") from None
        return ["-t", scratch, "-ts", scratch, "-I", f"../{_CHECKPOINTS}", f"../{path.name}"]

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
                if all(path.stat().st_size != limit for path in self.drafts.glob("*.part")):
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
                _remove_leftovers(workdir)
            chosen = settings.scratch and expanded(settings.scratch)
            parent = chosen or workdir or tempfile.gettempdir()
            os.makedirs(parent, exist_ok=True)
            scratch = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent)).absolute()
            cleanup.callback(shutil.rmtree, scratch, ignore_errors=True)
            home = workdir or scratch
            checkpoints_in(home).mkdir(parents=True, exist_ok=True)
            (scratch / "owner").write_bytes(_identity(home))
            drafts = Path(tempfile.mkdtemp(prefix=_DRAFTS_PREFIX, dir=home))
            cleanup.callback(shutil.rmtree, drafts, ignore_errors=True)
            link = drafts / _SCRATCH
            try:
                link.symlink_to(scratch)
            except PermissionError:
                link.mkdir()  # a file system without links
        except OSError as error:
            reason = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
            place = error.filename or settings.scratch or workdir or "a temporary folder"
            raise InputError(f"cannot keep FORM's files in {place}: {reason}") from None
        yield RunFolders(home, scratch, drafts)


def checkpoints_in(workdir: Path) -> Path:
    return workdir / _CHECKPOINTS


def share_checkpoints(workdir: Path, common: Path) -> None:
    """Make the checkpoints of `workdir` those of `common`, to which its own are added."""
    own, store = checkpoints_in(workdir), checkpoints_in(common)
    store.mkdir(exist_ok=True)
    if own.is_symlink():
        return
    link = own.with_suffix(".link")
    link.unlink(missing_ok=True)
    link.symlink_to(os.path.relpath(store.resolve(), workdir.resolve()))
    for path in own.glob("*.step"):
        path.replace(store / path.name)
    shutil.rmtree(own, ignore_errors=True)
    link.rename(own)


def expanded(scratch: Path) -> Path:
    """With ~ and $NAME replaced, as a shell on this machine would."""

    def value(match: re.Match[str]) -> str:
        if text := os.environ.get(match[1] or match[2]):
            return text
        raise InputError(f"the scratch folder {scratch} needs {match[0]}, which is not set here")

    path = Path()
    for name in Path(os.path.expanduser(scratch)).parts:
        # A folder that exists may have a dollar sign inside its name.
        is_literal = not name.startswith("$") and os.path.exists(path / name)
        piece = name if is_literal else _VARIABLE.sub(value, name)
        path /= piece.lstrip("/") if path.parts else piece
    return path


def _remove_leftovers(workdir: Path) -> None:
    """What killed runs have left. The first release ran FORM among the checkpoints."""
    checkpoints = checkpoints_in(workdir)
    if checkpoints.is_symlink() and not checkpoints.exists():
        checkpoints.unlink()  # The shared ones were deleted, or left behind by a move.
    _remove_scratch(checkpoints / _SCRATCH, workdir)
    for path in checkpoints.glob("*.part"):
        path.unlink(missing_ok=True)
    for drafts in workdir.glob(_DRAFTS_PREFIX + "?" * 8):
        if os.path.lexists(drafts / _SCRATCH):
            _remove_scratch(drafts / _SCRATCH, workdir)
            shutil.rmtree(drafts, ignore_errors=True)


def _remove_scratch(link: Path, workdir: Path) -> None:
    if link.is_symlink():
        target = link.readlink()
        # A copied work folder links to the original's scratch, which may still be in use.
        with contextlib.suppress(OSError):
            is_scratch = target.name.startswith(_PREFIX)
            if is_scratch and (target / "owner").read_bytes() == _identity(workdir):
                shutil.rmtree(target, ignore_errors=True)
        link.unlink(missing_ok=True)
    shutil.rmtree(link, ignore_errors=True)


def _identity(workdir: Path) -> bytes:
    return os.fsencode(workdir.resolve())


def write_progress(workdir: Path, progress: Progress) -> None:
    # A run is worth more than its progress report.
    with contextlib.suppress(InputError):
        fields = dataclasses.asdict(progress)
        del fields["has_advanced"]
        write_atomically(workdir / _PROGRESS, json.dumps(fields), durable=False)


def read_progress(workdir: Path) -> Progress | None:
    try:
        return Progress(**json.loads((workdir / _PROGRESS).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def forget_progress(workdir: Path) -> None:
    (workdir / _PROGRESS).unlink(missing_ok=True)
