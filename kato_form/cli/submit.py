"""`kato-form submit`."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import click

from kato_form.cli import options
from kato_form.cli.output import checked_format, format_option
from kato_form.cli.status import follow, require_success, table
from kato_form.errors import InputError
from kato_form.form.settings import Settings
from kato_form.jobs.control import submit
from kato_form.jobs.job import Job
from kato_form.jobs.requirements import MAX_REQUEUES, Resources, choose_resources
from kato_form.jobs.schedulers import SCHEDULERS
from kato_form.jobs.sharing import Shares
from kato_form.jobs.submission import Submission, Task
from kato_form.programs.plans import algorithm_for
from kato_form.programs.request import ALGORITHMS, METHODS, Request

RESOURCE_OPTIONS: dict[str, dict[str, Any]] = {
    "cpus": {
        "type": click.IntRange(min=1),
        "metavar": "N",
        "help": "Cores for each job, and so FORM's workers. By default 1.",
    },
    "time": {"metavar": "TIME", "help": "One time slot: 12:00:00, 12h, or a number of minutes."},
    "partition": {"metavar": "NAME", "help": "The partition, or for PBS the queue."},
    "account": {"metavar": "NAME", "help": "The account to charge."},
    "name": {"metavar": "NAME", "help": "The job's name in the queue."},
    "wait": {"is_flag": True, "help": "Wait for the end; exit non-zero unless all went well."},
    "dry_run": {"is_flag": True, "help": "Print the job script, and submit nothing."},
}


def resource_options(command: options.Command) -> options.Command:
    for name, attributes in reversed(RESOURCE_OPTIONS.items()):
        command = click.option(f"--{name.replace('_', '-')}", **attributes)(command)
    return command


def _list_option(
    name: str, kind: Any, **attributes: Any
) -> Callable[[options.Command], options.Command]:
    def split(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[Any]:
        pieces = (piece.strip() for text in texts for piece in text.split(","))
        return list(dict.fromkeys(kind.convert(piece, option, context) for piece in pieces))

    return click.option(f"--{name}", f"{name}s", multiple=True, callback=split, **attributes)


@click.command("submit")
@click.option("--scheduler", type=click.Choice(list(SCHEDULERS)), required=True)
@click.option(
    "--workdir",
    type=click.Path(path_type=Path),
    required=True,
    metavar="DIR",
    help="For checkpoints, logs and result.json. The compute nodes must see it.",
)
@click.option(
    "--nodes",
    type=click.IntRange(min=1),
    metavar="N",
    help="Share the work among up to N jobs, each on one node with --cpus. A last job collects it.",
)
@resource_options
@click.option(
    "--max-requeues",
    type=click.IntRange(min=0),
    metavar="N",
    help=f"How many more time slots a job may ask for. By default {MAX_REQUEUES}.",
)
@options.system_options
@_list_option(
    "order",
    click.IntRange(min=0),
    required=True,
    metavar="N,...",
    help="Compute through order N. Several make a job array.",
)
@_list_option(
    "method",
    click.Choice(METHODS),
    default=["kato"],
    metavar="NAME,...",
    help=f"{', '.join(METHODS)}. Several make a job array. By default kato.",
)
@click.option(
    "--algorithm",
    type=click.Choice(ALGORITHMS),
    default="auto",
    show_default=True,
    help="How Kato's result is computed.",
)
@click.option("--generator", is_flag=True, help="Also give G, the generator of the transformation.")
@options.digits_option
@options.output_option("Have the job write its result here too, in the format of the ending.")
@format_option
@click.option("--full", is_flag=True, hidden=True, expose_value=False)
@options.form_options
def command(scheduler: str, workdir: Path, **given: Any) -> None:
    """Send runs to Slurm or PBS. A job that nears its time limit is requeued, and goes on.

    \b
    kato-form submit --system henon --order 48 --scheduler slurm --workdir h48 --cpus 16
    kato-form submit --system henon --order 16,24 --method kato,magnus --scheduler pbs --workdir hs
    kato-form submit --system henon --order 64 --scheduler slurm --workdir h64 --nodes 5

    --memory is asked of the scheduler for each job, and FORM is fitted inside it.
    """
    settings = options.settings_from(given)
    resources = resources_from(scheduler, settings, given)
    explain = partial(_explain_shares, resources.nodes)
    announce(
        submit(
            workdir, _tasks(given), resources, settings, dry_run=given["dry_run"], on_shares=explain
        )
    )
    if given["wait"]:
        statuses = follow(workdir)
        click.echo(table(statuses))
        require_success(statuses)


def _explain_shares(nodes: int, shares: Shares) -> None:
    if shares.parts:
        largest = f"The largest has about {1 / shares.gain:.0%} of it"
        click.echo(f"The work is shared among {len(shares.parts)} jobs. {largest}.", err=True)
    elif nodes > 1:
        click.echo("What is left to compute has no independent parts to share out.", err=True)


def _tasks(given: Mapping[str, Any]) -> list[Task]:
    methods, output = given["methods"], given["output"]
    is_array = len(methods) * len(given["orders"]) > 1
    if output and is_array:
        raise InputError("-o is for a single run: export an array's results with `kato-form show`")
    if given["format"] not in (None, "json") and not output:
        raise InputError("--format needs -o FILE, since a job prints no result")
    export = None
    if output:
        export = {"path": str(output.absolute()), "format": checked_format(given["format"], output)}
    tasks: list[Task] = []
    for order in given["orders"]:
        system = options.system_from(given, order, announce=not tasks)
        for method in methods:
            algorithm = "auto" if method != "kato" and "kato" in methods else given["algorithm"]
            request = Request(order, method, algorithm, given["generator"], given["digits"])
            algorithm_for(system, request)
            label, job = f"{method}-{order}", Job(system, request).to_json()
            tasks.append(Task(label, label if is_array else ".", job, export=export))
    return tasks


def resources_from(scheduler: str, settings: Settings, given: Mapping[str, Any]) -> Resources:
    if given["wait"] and given["dry_run"]:
        raise InputError("--dry-run submits nothing to --wait for")
    keys = ("name", "nodes", "cpus", "time", "partition", "account", "max_requeues")
    return choose_resources(scheduler, settings, {key: given.get(key) for key in keys})


def announce(submission: Submission) -> None:
    shares = submission.shares()
    if not submission.id_file.exists():
        for stage in filter(None, (shares, submission)):
            click.echo(stage.script.read_text(encoding="utf-8"), nl=False)
        scripts = f"This script is {submission.script}"
        if shares:
            scripts = f"These scripts are {shares.script} and, to run after it, {submission.script}"
        click.echo(f"Nothing was submitted. {scripts}", err=True)
        return
    for stage in filter(None, (shares, submission)):
        count = len(stage.plan.tasks)
        array = f", an array of {count}" if count > 1 else ""
        purpose = ", to collect the shares" if shares and stage is submission else ""
        click.echo(f"Submitted job {stage.id_file.read_text()}{array}{purpose}.")
    click.echo(f"Follow it with: kato-form status {shlex.quote(str(submission.workdir))}", err=True)
