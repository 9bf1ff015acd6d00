"""The `kato-form` command. Each subcommand is the `command` of a module, loaded on demand."""

import warnings
from importlib import import_module
from typing import Any

import click

from kato_form.errors import KatoFormError, KatoFormWarning
from kato_form.form.streams import guarded_streams
from kato_form.garbage import seldom_collected
from kato_form.version import __version__

COMMANDS = {
    "run": "Block-diagonalize a Hamiltonian.",
    "show": "Print or export a saved result.",
    "levels": "List the lowest energy levels, with error estimates.",
    "spectrum": "List or plot the bands of a spectrum, with their intensities.",
    "series": "Print the exact series of a level or a matrix element.",
    "plot": "Plot levels against alpha, and the growth of the series.",
    "verify": "Check a saved result by an independent calculation.",
    "apply": "Apply P, S, L, P_H, S_H, D_H, U or V to an operator.",
    "connect": "Find the generator that connects two effective Hamiltonians.",
    "formula": "Derive a perturbation formula as words in P, S and L.",
    "emit": "Write the FORM program of a run, without running it.",
    "systems": "List the built-in systems, or print one to copy.",
    "submit": "Send runs to Slurm or PBS.",
    "status": "Report on a work folder and its jobs.",
    "cancel": "Cancel the jobs of a work folder.",
    "reproduce": "Recompute the paper's formulas and its Figure 1.",
    "doctor": "Say which FORM was found, and check it.",
}
# Job scripts call it; users do not.
INTERNAL_COMMANDS = ("job",)


class _Commands(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        with guarded_streams():
            return super().main(*args, **kwargs)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS and cmd_name not in INTERNAL_COMMANDS:
            return None
        command: click.Command = import_module(f"kato_form.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        with seldom_collected(), warnings.catch_warnings():
            warnings.simplefilter("always", KatoFormWarning)
            warnings.showwarning = lambda text, *_, **__: click.echo(f"Warning: {text}", err=True)
            try:
                return super().invoke(ctx)
            except KatoFormError as error:
                raise click.ClickException(str(error)) from None
            except KeyboardInterrupt as interrupt:
                click.echo(f"Interrupted. {interrupt}".strip(), err=True)
                ctx.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="kato-form")
def main() -> None:
    """Block-diagonalize perturbed quantum Hamiltonians exactly, to high order.

    It takes oscillators, qubits, spins, fermions, matrices and molecules, with or without a
    periodic drive. `run -o FILE.json` saves the RESULT that the next six commands read.

    Start with: kato-form run --system henon --order 20
    """
