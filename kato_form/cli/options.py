"""Options that several commands share, and the objects that they stand for."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from kato_form.errors import InputError
from kato_form.programs.request import ALGORITHMS, METHODS, Request

if TYPE_CHECKING:
    from kato_form.form.settings import Settings
    from kato_form.systems.system import System

Command = TypeVar("Command", bound=Callable[..., Any])
_SOURCES = ("system", "hamiltonian", "force_field")


def _together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


result_argument = click.argument("path", metavar="RESULT", type=click.Path(path_type=Path))
set_option = click.option(
    "--set", "values", multiple=True, metavar="NAME=VALUE", help="Fix a parameter. Repeatable."
)
hamiltonian_options = _together(
    click.option("--system", metavar="NAME|FILE", help="A built-in system, or a TOML system file."),
    click.option(
        "--hamiltonian", metavar="EXPR", help="An expression, such as '(p^2+q^2)/2 + alpha*q^4'."
    ),
    click.option(
        "--force-field",
        metavar="PATH",
        help="A Gaussian log or .fchk, a CFOUR folder, or a .mop or .inp file.",
    ),
    click.option("--no-coriolis", is_flag=True, help="Leave out a molecule's Coriolis term."),
    click.option(
        "--mode",
        "modes",
        multiple=True,
        metavar="NAMES=KIND",
        help="Declare modes, such as c1,c2=fermion, s1..s8=qubit, 'J=spin 3/2', 'atom=3 levels', "
        "b=boson, phi:n=oscillator, or t=time for a periodic drive. Repeatable.",
    ),
    click.option(
        "--small",
        multiple=True,
        metavar="g,chi=2",
        help="Expand in these parameters, in place of alpha. chi=2 counts chi as second order.",
    ),
    click.option(
        "--parameter",
        "symbols",
        multiple=True,
        metavar="NAME",
        help="This name is a parameter, though it looks like an operator. Repeatable.",
    ),
    set_option,
    click.option(
        "--resonance",
        "resonances",
        multiple=True,
        metavar="a=2*b",
        help="Keep this near resonance in the effective Hamiltonian: by names, or as 1,-2. "
        "Repeatable. auto finds a force field's, and auto:fermi-gap=150,dd22=5 sets thresholds.",
    ),
    click.option(
        "--keep",
        multiple=True,
        metavar="a=2*b",
        help="Keep just this coupling, and not its multiples or its sums with others. Written as "
        "for --resonance; for a matrix, rows such as 0,3. Repeatable.",
    ),
    click.option(
        "--subspace",
        multiple=True,
        metavar="CONDITION",
        help="Compute only the states that meet it, such as c=0, 'a<=1' or 'u[j]+d[j]=1'; for a "
        "matrix, rows such as 0,1. Repeatable.",
    ),
    click.option("--blocks", metavar="0,0,1", help="For a matrix: keep equal labels in one block."),
    click.option("--classical", is_flag=True, help="Take the classical limit: a normal form."),
)
uniqueness_option = click.option(
    "--uniqueness",
    metavar="EXPR",
    help="Turn the basis inside the blocks: the Hermitian F in Kato's generator "
    "G = i S_H H1 + P_H F. By default 0.",
)
system_options = _together(
    hamiltonian_options,
    click.option(
        "--observable",
        "observables",
        multiple=True,
        metavar="NAME=EXPR",
        help="Transform this operator as the Hamiltonian is. Repeatable.",
    ),
    click.option(
        "--integral",
        "integrals",
        multiple=True,
        metavar="NAME=EXPR",
        help="Transform this operator the other way. H0, or a number operator that the effective "
        "Hamiltonian conserves, becomes an integral of motion. Repeatable.",
    ),
    uniqueness_option,
)
order_option = click.option(
    "--order",
    type=int,
    required=True,
    metavar="N",
    help="Compute through the Nth power of the perturbation.",
)
method_option = click.option(
    "--method",
    type=click.Choice(METHODS),
    default="kato",
    show_default=True,
    help="Which transformation to use. All give the same levels, but the basis inside a "
    "block may differ.",
)
digits_option = click.option(
    "--digits",
    type=int,
    metavar="D",
    help="Compute in floating point, to D digits. For inputs that are measured numbers.",
)
request_options = _together(
    order_option,
    method_option,
    click.option(
        "--algorithm",
        type=click.Choice(ALGORITHMS),
        default="auto",
        show_default=True,
        help="How Kato's result is computed. explicit is the paper's; auto takes the fastest.",
    ),
    click.option(
        "--generator", is_flag=True, help="Also give G, the generator of the transformation."
    ),
    digits_option,
)
form_options = _together(
    click.option(
        "--workers",
        type=click.IntRange(min=1),
        metavar="N",
        help="Cores for FORM. By default, all that this process may use.",
    ),
    click.option("--form", metavar="PATH", help="Another FORM executable than the bundled one."),
    click.option("--memory", metavar="SIZE", help="Fit FORM's buffers in this much, such as 8G."),
    click.option(
        "--scratch",
        type=click.Path(path_type=Path),
        metavar="DIR",
        help="A folder for FORM's temporary files.",
    ),
    click.option("--timeout", metavar="TIME", help="Stop after this long, such as 90s or 2h."),
    click.option(
        "--mpi-ranks", type=click.IntRange(min=2), metavar="N", help="Run ParFORM on N MPI ranks."
    ),
)


def output_option(help: str) -> Callable[[Command], Command]:
    return click.option(
        "-o", "--output", type=click.Path(path_type=Path), metavar="FILE", help=help
    )


def assignments(pairs: Iterable[str], flag: str = "--set") -> dict[str, str]:
    """NAME=TEXT pairs by name."""
    found: dict[str, str] = {}
    for pair in pairs:
        name, equals, text = (piece.strip() for piece in pair.partition("="))
        if not (name and equals and text):
            raise InputError(f"{flag} takes a name, an equals sign and a value, not {pair[:60]!r}")
        if name in found:
            raise InputError(f"{flag} gives {name} twice")
        found[name] = text
    return found


def system_from(options: Mapping[str, Any], order: int, *, announce: bool = True) -> System:
    """To `announce` it is to say on stderr how the input was read."""
    from kato_form.input.loading import build_system
    from kato_form.input.reading import how_it_was_read

    given = [kind for kind in _SOURCES if options[kind] is not None]
    if len(given) != 1:
        raise InputError(
            "give just one of --system, --hamiltonian and --force-field"
            if given
            else "give --system, --hamiltonian or --force-field. `kato-form systems` lists systems"
        )
    system = build_system(
        options[given[0]],
        order,
        kind=given[0].replace("_", "-"),
        parameters=assignments(options["values"]),
        observables=assignments(options.get("observables", ()), "--observable"),
        integrals=assignments(options.get("integrals", ()), "--integral"),
        uniqueness=options.get("uniqueness"),
        resonances=options["resonances"],
        keep=options["keep"],
        blocks=options["blocks"],
        classical=options["classical"],
        coriolis=not options["no_coriolis"],
        modes=options["modes"],
        small=options["small"],
        symbols=options["symbols"],
        subspace=options["subspace"] or None,
    )
    if announce:
        click.echo(how_it_was_read(system), err=True)
    return system


def request_from(options: Mapping[str, Any]) -> Request:
    return Request(*(options[field.name] for field in fields(Request)))


def settings_from(options: Mapping[str, Any]) -> Settings:
    from kato_form.api import FormOptions, settings_for

    given: Any = {name: options.get(name) for name in FormOptions.__annotations__}
    return settings_for(given, options.get("workdir"))
