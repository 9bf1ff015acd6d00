"""`kato-form systems`: list the built-in systems, or print one."""

import click

from kato_form.errors import InputError
from kato_form.input.parameters import suggestion
from kato_form.input.system_file import built_in_systems, read_system_file

_WIDEST_FORMULA = 80


@click.command("systems")
@click.argument("name", required=False)
def command(name: str | None) -> None:
    """List the built-in systems, or print the file of the system NAME.

    \b
    To start a system of your own from one of them:
      kato-form systems morse > mine.toml
      kato-form run --system mine.toml --order 4
    """
    known = built_in_systems()
    if name is None:
        width = max(map(len, known)) + 2
        for system, path in known.items():
            table = read_system_file(path)
            click.echo(f"{system:<{width}}{table['description']}")
            if len(table["hamiltonian"]) <= _WIDEST_FORMULA:
                click.echo(f"{'':<{width}}H = {table['hamiltonian']}")
        click.echo("\n`kato-form systems NAME` prints a system's file, to copy and change.")
    elif name in known:
        click.echo(known[name].read_bytes(), nl=False)
    else:
        hint = suggestion(name.lower(), known, "The built-in systems are")
        raise InputError(f"unknown system {name!r}.{hint}")
