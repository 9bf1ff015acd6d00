"""Which FORM to run, and the command that starts it."""

from __future__ import annotations

import os
import re
import shlex
import shutil
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from kato_form.errors import FormError, InputError
from kato_form.form.config import config_path, load_config
from kato_form.form.process import FormProcess
from kato_form.form.settings import Settings

_BANNER = re.compile(r"\b((?:T|Par)?FORM) (\d+)\.(\d+)\S*")
_OLDEST = (4, 2)
_SECONDS_TO_ANSWER = 10.0
_LAUNCHER = ("mpirun", "-np", "{ranks}")
# Let Open MPI start all the ranks asked for, even on fewer cores, or as root in a container.
_LAUNCHER_DEFAULTS = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}
_FORM_VARIABLES = ("FORM_", "FORMPATH", "FORMSETUP", "FORMTMP", "PF_")


@dataclass(frozen=True)
class Banner:
    """The first line that FORM prints."""

    version: str  # as in "TFORM 5.0.2"
    release: tuple[int, int]
    workers: int

    @classmethod
    def parse(cls, line: str) -> Banner | None:
        if not (match := _BANNER.search(line)):
            return None
        workers = re.search(r"(\d+) workers?", line)
        return cls(match[0], (int(match[2]), int(match[3])), int(workers[1]) if workers else 0)

    @property
    def is_parform(self) -> bool:
        return self.version.startswith("ParFORM")


def find_form(settings: Settings) -> Path:
    """The executable that these settings would run. Raises if it, or its launcher, is unusable."""
    if settings.mpi_ranks:
        _launcher(settings.mpi_ranks)
        name = settings.form or _mpi_table().get("parform", "parform")
        advice = "--mpi-ranks needs ParFORM (on Debian: apt install form openmpi-bin)"
        return _executable(str(name), "ParFORM", advice)
    if settings.form is None and (bundled := _bundled()):
        return bundled
    if settings.form is None:
        advice = "install form-bin, or put your own FORM's tform on PATH, or give --form PATH"
        return _identified(_executable("tform", "FORM", advice))
    return _identified(_executable(str(settings.form), "FORM", "check --form, or leave it out"))


def command_for(form: Path, workers: int, ranks: int | None) -> tuple[list[str], dict[str, str]]:
    """The command, without FORM's file arguments, and its environment."""
    if ranks:
        defaults = {} if "launcher" in _mpi_table() else _LAUNCHER_DEFAULTS
        return [*_launcher(ranks), str(form)], defaults | _environment()
    # With -w1, a master would copy every term to one worker and back.
    return [str(form), f"-w{workers if workers > 1 else 0}"], _environment()


def _environment() -> dict[str, str]:
    """The user's own FORM set-up must not reach the run."""
    kept = {name: text for name, text in os.environ.items() if not name.startswith(_FORM_VARIABLES)}
    return kept | {"FORM_IGNORE_DEPRECATION": "1"}


def _bundled() -> Path | None:
    package = find_spec("form_bin")
    path = Path(package.origin).with_name("tform") if package and package.origin else None
    return path if path and os.access(path, os.X_OK) else None


def _executable(name: str, what: str, advice: str) -> Path:
    path = os.path.expanduser(name)
    if found := shutil.which(path) or shutil.which(os.path.abspath(path)):
        return Path(found).absolute()
    if os.path.isdir(path):
        problem = "is a folder"
    elif os.path.exists(path):
        problem = "is not executable"
    else:
        problem = "does not exist" if os.sep in path else "is not on PATH"
    raise FormError(f"{what} was not found: {name!r} {problem}; {advice}")


def _identified(path: Path) -> Path:
    # ParFORM cannot be asked for its version without starting MPI.
    if path.name.startswith("parform"):
        raise InputError(f"{path} is ParFORM: give --mpi-ranks too")
    with FormProcess([str(path), "-v"], _environment()) as process:
        answer = process.read_all(_SECONDS_TO_ANSWER)
    banner = Banner.parse(answer)
    if not banner:
        said = repr(answer.strip().splitlines()[0][:120]) if answer.strip() else "nothing"
        raise FormError(f"{path} is not FORM: asked for its version, it said {said}")
    if banner.release < _OLDEST:
        oldest = ".".join(map(str, _OLDEST))
        raise FormError(f"{path} is {banner.version}, but FORM {oldest} or later is needed")
    return path


def _mpi_table() -> dict[str, object]:
    table = load_config().get("mpi", {})
    for key in table.keys() - {"launcher", "parform"}:
        raise InputError(f"{config_path()}: [mpi] takes launcher and parform, not {key!r}")
    return table


def _launcher(ranks: int) -> list[str]:
    words = _mpi_table().get("launcher", _LAUNCHER)
    try:
        words = shlex.split(words) if isinstance(words, str) else words
    except ValueError as error:
        raise InputError(f"{config_path()}: cannot read the [mpi] launcher: {error}") from None
    if not (isinstance(words, list | tuple) and words and all(isinstance(w, str) for w in words)):
        example = '"srun -n {ranks}"'
        raise InputError(f"{config_path()}: the [mpi] launcher must be a command, like {example}")
    advice = f"install MPI, or set the [mpi] launcher in {config_path()}"
    program = _executable(words[0], "The MPI launcher", advice)
    return [str(program), *(word.replace("{ranks}", str(ranks)) for word in words[1:])]
