"""Job scripts, from the shipped templates or a site's own."""

import math
import shlex

import jinja2

from kato_form.errors import InputError
from kato_form.files import shipped
from kato_form.jobs.requirements import Resources, warning_margin
from kato_form.jobs.schedulers import is_plain
from kato_form.jobs.submission import Submission


def render_script(resources: Resources, submission: Submission, *, continuation: bool) -> str:
    defaults = jinja2.FileSystemLoader(shipped("templates") / "jobs")
    loaders = [defaults, jinja2.PrefixLoader({"default": defaults})]
    if resources.templates:
        loaders.insert(0, jinja2.FileSystemLoader(resources.templates))
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["quote"] = lambda value: shlex.quote(str(value))
    name = f"{resources.scheduler}.sh.j2"
    # With MPI, memory is asked for rank by rank.
    share = 2**20 * (resources.mpi_ranks or 1)
    try:
        return environment.get_template(name).render(
            name=resources.name,
            token=submission.plan.token,
            tasks=len(submission.plan.tasks),
            continuation=continuation,
            cpus=resources.cpus,
            mpi_ranks=resources.mpi_ranks,
            megabytes=resources.memory and math.ceil(resources.memory / share),
            time=resources.seconds and _clock(resources.seconds),
            margin=math.ceil(warning_margin(resources.seconds)),
            partition=resources.partition,
            account=resources.account,
            directives=resources.directives,
            setup=resources.setup,
            python=resources.python,
            folder=submission.folder,
            plain_path=is_plain(submission.folder),
        )
    except jinja2.TemplateSyntaxError as error:
        raise InputError(f"{error.filename}, line {error.lineno}: {error.message}") from None
    except (jinja2.TemplateError, RecursionError, UnicodeError) as error:
        raise InputError(f"cannot use the job template {name}: {error}") from None


def _clock(seconds: float) -> str:
    minutes, rest = divmod(math.ceil(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{rest:02}"
