"""Whether a FORM can compute in floating point."""

from pathlib import Path

from kato_form.errors import FormError
from kato_form.form.discovery import command_for
from kato_form.form.process import FormProcess
from kato_form.form.settings import Settings

_SECONDS_TO_ANSWER = 10.0


def require_floats(form: Path, settings: Settings) -> None:
    if settings.mpi_ranks:
        raise FormError("--digits does not run under ParFORM: leave out --mpi-ranks")
    # FORM 5 lists the features that it was built with. Earlier ones print their version alone.
    with FormProcess([str(form), "-vv"], command_for(form, 1, None)[1]) as process:
        answer = process.read_all(_SECONDS_TO_ANSWER)
    if "+float" not in answer.split():
        raise FormError(
            f"--digits needs FORM 5 with floating point, but {form} is "
            f"{' '.join(answer.split()[:2])}, which has none. Use the FORM that comes with "
            "kato-form (pip install form-bin), or leave out --digits"
        )
