"""`kato-form run`."""

import os
import re
import shlex
import tempfile
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

import click

from kato_form import api
from kato_form.cli import options
from kato_form.cli.output import FILE_HELP, checked_format, deliver, format_option
from kato_form.cli.progress import progress_display
from kato_form.errors import InputError
from kato_form.files import write_atomically
from kato_form.form.deadline import within_timeout
from kato_form.input.reading import other_notes
from kato_form.printing.exports import export
from kato_form.printing.report import is_abridged
from kato_form.results.result import Result

_SECONDS_WORTH_SAVING = 2


@click.command()
@options.system_options
@options.request_options
@format_option
@click.option(
    "--full", is_flag=True, help="Print every term. Text otherwise summarizes high orders."
)
@click.option(
    "--verify",
    is_flag=True,
    help="Then check the result, as `verify` does. If that fails, the result is still saved, and "
    "the exit status is 1.",
)
@options.output_option(FILE_HELP)
@click.option(
    "--workdir",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Keep checkpoints and result.json here. The same command then goes on where it stopped.",
)
@options.form_options
@within_timeout
def command(
    format: str | None, full: bool, verify: bool, output: Path | None, **given: Any
) -> None:
    """Block-diagonalize a Hamiltonian, and print the effective Hamiltonian.

    Give one of --system, --hamiltonian and --force-field. The result is a series in alpha, or in
    the parameters of --small. It is exact unless --digits is given.

    \b
    kato-form run --system henon --order 20 -o henon.json
    kato-form run --hamiltonian "(p^2+q^2)/2 + alpha*q^4" --order 10
    kato-form run --hamiltonian "w ad a + W sz/2 + g sx (a + ad)" --small g --order 4
    """
    format = checked_format(format, output)
    settings, request = options.settings_from(given), options.request_from(given)
    system = options.system_from(given, request.order)
    if (output or format != "text") and (notes := other_notes(system)):
        click.echo(f"Notes: {notes}", err=True)
    with progress_display() as show:
        result = api.run(system, request, settings, show)
    full = full or output is not None
    is_cut = format == "text" and not full and is_abridged(result)
    seconds: Any = result.provenance["seconds"]
    is_kept = output is not None and format == "json"
    # Saved before it is printed: a closed pipe or a full disk must not cost the run.
    copy, is_delivered = None, False
    if not is_kept and (is_cut or seconds > _SECONDS_WORTH_SAVING):
        copy = _saved_copy(result, settings.workdir)
        full = full or copy is None
    try:
        deliver(export(result, format, full=full), output)
        is_delivered = True
        if verify:
            _check(result)
    except (InputError, OSError, SystemExit):
        if not (is_kept and is_delivered):
            copy = copy or _saved_copy(result, settings.workdir)
        raise
    finally:
        if copy:
            again = f"kato-form show --full {shlex.quote(str(copy))}"
            click.echo(f"The whole result is saved in {copy}\nRead it with: {again}", err=True)


def _check(result: Result) -> None:
    """It reports on stderr, since stdout may hold the result for another program."""
    from kato_form.verification import verify

    report = verify(result)
    click.echo(str(report).encode(), err=True)
    if not report.passed:
        raise SystemExit(1)


def _saved_copy(result: Result, workdir: Path | None) -> Path | None:
    if workdir:
        return workdir / "result.json"
    text = export(result, "json")
    # Equal results share a file, whatever their timings.
    terms = "".join(line for line in text.splitlines() if '"coefficient"' in line)
    label = re.sub(r"[^\w-]", "_", result.system.name if result.system else "result")[:40]
    name = f"{label}-{result.method}-{result.order}-{sha256(terms.encode()).hexdigest()[:8]}.json"
    home = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")
    with suppress(OSError, InputError):
        folder = Path(home, "kato-form", "results")
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / name, text)
        return folder / name
    with suppress(OSError, InputError):
        path = Path(tempfile.mkdtemp(prefix="kato-form-result-"), name)
        write_atomically(path, text)
        return path
    return None
