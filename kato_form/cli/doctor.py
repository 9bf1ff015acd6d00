"""`kato-form doctor`"""

import platform
import shutil
import tempfile
from pathlib import Path

import click

from kato_form.errors import FormError
from kato_form.form import resources
from kato_form.form.config import config_path, load_config
from kato_form.form.discovery import find_form
from kato_form.form.folders import expanded
from kato_form.form.selftest import self_test
from kato_form.form.settings import Settings
from kato_form.form.units import format_memory
from kato_form.version import __version__

_SECONDS_FOR_TEST = 120


@click.command()
@click.option("--form", metavar="PATH", help="Check this FORM instead of the bundled one.")
@click.option("--mpi-ranks", type=int, metavar="N", help="Check ParFORM, on this many MPI ranks.")
@click.option(
    "--scratch",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Check this folder for FORM's temporary files.",
)
def command(form: str | None, mpi_ranks: int | None, scratch: Path | None) -> None:
    """Say which FORM was found, and check it on a problem with a known answer.

    Also shows the cores, memory and disk that a run would have. Exits non-zero if a run could not
    work.
    """
    settings = Settings(form=form, mpi_ranks=mpi_ranks, scratch=scratch, timeout=_SECONDS_FOR_TEST)
    _say("kato-form", f"{__version__}, on Python {platform.python_version()}")
    _say("FORM", find_form(settings))
    execution = self_test(settings)
    _say("version", execution.form_version)
    _say("self-test", f"passed, on {execution.workers} worker{'s' * (execution.workers > 1)}")
    _say("cores", resources.usable_cores())
    limit = resources.address_limit()
    capped = f", with ulimit -v at {format_memory(limit)}" if limit else ""
    _say("memory", format_memory(resources.usable_memory()) + capped)
    folder = expanded(scratch) if scratch else tempfile.gettempdir()
    _say("scratch", f"{folder}, {format_memory(shutil.disk_usage(folder).free)} free")
    _say("config", f"{config_path()}{'' if load_config() else ' (none; it is optional)'}")
    if not mpi_ranks:
        try:
            _say("ParFORM", f"{find_form(Settings(mpi_ranks=2))} (check it with --mpi-ranks 2)")
        except FormError as error:
            _say("ParFORM", f"optional. {error}")


def _say(label: str, value: object) -> None:
    click.echo(f"{label + ':':<11}{value}")
