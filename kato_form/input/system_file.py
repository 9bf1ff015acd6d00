"""System files in TOML. The built-in systems are such files too."""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from kato_form.errors import InputError
from kato_form.input.limits import MAX_SYSTEM_FILE_BYTES
from kato_form.input.parameters import suggestion
from kato_form.input.text_files import read_text

_BUILT_IN = Path(__file__).parent / "built_in"
_KEYS: dict[str, type | tuple[type, ...]] = {
    "name": str,
    "description": str,
    "unit": str,
    "hamiltonian": str,
    "coriolis": str,
    "uniqueness": (str, list),
    "resonances": (list, str),
    "keep": (list, str),
    "blocks": list,
    "small": (str, list, dict),
    "subspace": (str, list),
    "symbols": (str, list),
    "modes": dict,
    "parameters": dict,
    "observables": dict,
    "integrals": dict,
    "matrix": dict,
}
_MATRIX_KEYS: dict[str, type | tuple[type, ...]] = {
    "energies": list,
    "perturbation": (list, str),
    "higher_orders": list,
    "keep": (list, str),
    "blocks": list,
}
_LONG_MATRIX = re.compile(r"(?m)^ *perturbation *= *(\[[-+0-9eE., \n\[\]]{1000,}\])")
_SET_ASIDE = "set aside"
_NOUNS: dict[type, str] = {
    str: "a string in quotes",
    list: "a list in [brackets]",
    dict: "a [table]",
}


def built_in_systems() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_BUILT_IN.glob("*.toml"))}


def find_system_file(source: str | Path) -> Path:
    """The file of a built-in system, or else the user's own."""
    known = built_in_systems()
    if isinstance(source, str) and source in known:
        return known[source]
    path = Path(source).expanduser()
    if exists(path) or path.suffix.lower() == ".toml":
        return path
    hint = suggestion(str(source).lower(), known, "The built-in systems are")
    if any(sign in str(source) for sign in "^*+"):
        hint = " Give an expression with --hamiltonian."
    raise InputError(
        f"unknown system {str(source)[:80]!r}: it is neither built in nor a file.{hint} "
        "See `kato-form systems`."
    )


def exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False


def read_system_file(path: Path) -> dict[str, Any]:
    """The file's keys, checked for spelling and type. Floats are exact `Decimal`s."""
    text = _tidied(path, read_text(path, MAX_SYSTEM_FILE_BYTES, strict=False))
    try:
        table = _loaded(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_advice(text, error)}") from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError(f"{path} holds too long a number, or too deep a list") from None
    _check_keys(path, table, _KEYS, "")
    for section in ("modes", "parameters", "observables", "integrals"):
        _check_not_misplaced(path, table.get(section, {}), section)
    if ("hamiltonian" in table) == ("matrix" in table):
        raise InputError(f'{path} needs either hamiltonian = "..." or a [matrix] table')
    if (matrix := table.get("matrix")) is not None:
        _check_keys(path, matrix, _MATRIX_KEYS, " in [matrix]")
        for key in ("energies", "perturbation"):
            if key not in matrix:
                raise InputError(f"{path}: [matrix] needs the key {key}")
        for key in ("blocks", "keep"):
            if key in matrix and key in table:
                raise InputError(f"{path} gives {key} twice")
        table.setdefault("keep", matrix.get("keep"))
        if "coriolis" in table:
            raise InputError(f"{path}: coriolis goes with hamiltonian, not with [matrix]")
    return table


def _loaded(text: str) -> dict[str, Any]:
    """A long matrix of plain numbers is JSON too, which is read far faster."""
    if found := _LONG_MATRIX.search(text):
        with suppress(ValueError, LookupError, TypeError):
            rest = f'{text[: found.start(1)]}"{_SET_ASIDE}"{text[found.end(1) :]}'
            table = tomllib.loads(rest, parse_float=Decimal)
            if table["matrix"]["perturbation"] == _SET_ASIDE not in text:
                table["matrix"]["perturbation"] = json.loads(found[1], parse_float=Decimal)
                return table
    return tomllib.loads(text, parse_float=Decimal)


def _tidied(path: Path, text: str) -> str:
    """Undo what copying from a web page does. Only a comment may be in an unknown encoding."""
    if unreadable := re.search("^[^#\n]*\ufffd", text, re.MULTILINE):
        line = text.count("\n", 0, unreadable.start()) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8 text. Save the file as UTF-8")
    return re.sub(r"(?m)^```\w*$", "", re.sub("[\u00a0\u2009\u202f]", " ", text))


def _check_keys(
    path: Path, table: Mapping[str, Any], keys: Mapping[str, type | tuple[type, ...]], where: str
) -> None:
    for key, value in table.items():
        if key not in keys:
            hint = suggestion(key.lower(), keys, "The keys are")
            if key in _KEYS:
                hint = " Move it above the first [table]."
            raise InputError(f"{path}: unknown key {key!r}{where}.{hint}")
        if not isinstance(value, kinds := keys[key]):
            kind = kinds[0] if isinstance(kinds, tuple) else kinds
            raise InputError(f"{path}: {key} must be {_NOUNS[kind]}")


def _check_not_misplaced(path: Path, table: Mapping[str, Any], section: str) -> None:
    for key in ("hamiltonian", "resonances", "keep", "blocks", "uniqueness", "small", "subspace"):
        if key in table and (section in ("modes", "parameters") or key != "hamiltonian"):
            raise InputError(
                f"{path}: {key} stands in [{section}]. Move it above the first [table]"
            )


def _advice(text: str, error: tomllib.TOMLDecodeError) -> str:
    if any(quote in text for quote in "“”‘’"):
        return ' Use straight quotes, ".'
    if "Illegal character" in str(error):
        return ' A string of several lines takes three quotes, """.'
    return ' Expressions and fractions go in quotes, as in "1/3".'
