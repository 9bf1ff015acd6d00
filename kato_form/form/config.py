"""The site's configuration file: how to start MPI, and what job scripts need."""

import os
from pathlib import Path
from typing import Any

from kato_form.errors import InputError

# Each table's keys are checked by the code that uses them.
_TABLES = ("mpi", "cluster", "slurm", "pbs")


def config_path() -> Path:
    if named := os.environ.get("KATO_FORM_CONFIG"):
        return Path(os.path.expanduser(named))
    home = os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")
    return Path(home, "kato-form", "config.toml")


def load_config() -> dict[str, dict[str, Any]]:
    """The file's tables. Only a file that KATO_FORM_CONFIG names has to exist."""
    import tomllib

    path = config_path()
    if not os.environ.get("KATO_FORM_CONFIG") and not os.path.exists(path):
        return {}
    try:
        data = path.read_bytes()
        encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        tables = tomllib.loads(data.decode(encoding))
    except OSError as error:
        raise InputError(f"cannot read the configuration {path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"the configuration {path} is not valid TOML: {error}") from None
    for name, table in tables.items():
        if name not in _TABLES or not isinstance(table, dict):
            known = ", ".join(f"[{known}]" for known in _TABLES)
            raise InputError(f"{path}: {name!r} is not one of the tables {known}")
    return tables
