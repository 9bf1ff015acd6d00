"""The result file, as docs/results.md specifies it. Every version must go on reading format 1."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from kato_form.errors import InputError
from kato_form.garbage import seldom_collected
from kato_form.input.constants import parse_coefficient
from kato_form.json_fields import MAX_ORDER, MAX_POWER, count, excerpt, field, integers, strings
from kato_form.modes.drive import Drive
from kato_form.modes.kinds import mode_of
from kato_form.modes.mode import Mode
from kato_form.modes.space import Space
from kato_form.operators import AnyOperator, BosonOperator, MatrixOperator, Operator, Series
from kato_form.results.editing import complex_parameters_of
from kato_form.results.result import Result
from kato_form.results.terms import TermReader, series_to_json
from kato_form.scalars.numerics import is_never_positive
from kato_form.systems.subspace import Group, Subspace
from kato_form.systems.system import System

FORMAT = "kato-form/1"
# Only for what a reader of format 1 would misread: see `needs_second_format`.
SECOND_FORMAT = "kato-form/2"
_KINDS: tuple[type[AnyOperator], ...] = (MatrixOperator, BosonOperator)
_FAMILIES = ("observables", "integrals")


@seldom_collected()
def load(path: str | os.PathLike[str]) -> Result:
    """Read a saved result.

    Args:
        path: A result file, or a work folder.

    Returns:
        The result. For a work folder that is still running, its finished orders.

    Example:
        >>> block_diagonalize("henon", 2).save("henon.json")
        >>> level_series(load("henon.json"), (0, 0))  # as printed in the paper
        [1, 0, -1/9]
    """
    file = Path(path)
    try:
        if file.is_dir():
            file = _result_in(file)
        content = file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    data = _document(content, file)
    try:
        return _result_from_json(data)
    except InputError as error:
        raise InputError(f"{file} is damaged: {error}") from None


def to_json(result: Result, **derived: object) -> str:
    """The text of a result file. Equal results give the same terms in the same order.

    The `derived` keys are for other programs, and are never read back.
    """
    length = result.order + 1
    data: dict[str, object] = {"format": FORMAT, "method": result.method, "order": result.order}
    names, system = complex_parameters_of(result), result.system
    if result.digits:
        data["digits"] = result.digits
    if names or result.digits or needs_second_format(system or System("", result.hamiltonian)):
        data |= {"format": SECOND_FORMAT, "complex": sorted(names)}
    if system is None or system.subspace or result.frame is not None:
        data |= described_space(result.hamiltonian)
    if result.frame is not None:
        data["frame"] = series_to_json(Series([result.frame]))
    if result.algorithm:
        data["algorithm"] = result.algorithm
    data["hamiltonian"] = _terms(result.hamiltonian, length)
    if result.generator is not None:
        data["generator"] = _terms(result.generator, result.order)
    data |= _families_to_json(result, length)
    if result.system is not None:
        data["system"] = system_to_json(result.system)
    data |= derived
    return laid_out({**data, "warnings": result.warnings, "provenance": dict(result.provenance)})


def needs_second_format(system: System) -> bool:
    """Format 1 knows real parameters, α, and whole matrices or harmonic oscillators of positive
    frequency."""
    if system.keep or not system.partition.has_constant_gaps:
        return True
    if type(system.hamiltonian[0]) not in _KINDS or not system.hamiltonian.shows_alpha:
        return True
    frequencies = () if system.space[0].size else system.frequencies
    return bool(system.complex_in_terms) or any(map(is_never_positive, frequencies))


def described_space(series: Series) -> dict[str, object]:
    """What terms do not show: the modes, unless they are plain oscillators or a matrix, and α."""
    modes = [_mode_to_json(mode) for h in list(series)[:1] for mode in h.space]
    is_plain = all(mode["kind"] in ("", "oscillator") and not mode["name"] for mode in modes)
    return ({} if is_plain else {"space": modes}) | ({} if series.shows_alpha else {"alpha": False})


def _mode_to_json(mode: Mode) -> dict[str, str]:
    own = {"frequency": str(mode.frequency), "time": mode.time} if isinstance(mode, Drive) else {}
    return {"name": mode.name, "kind": mode.kind, **own}


def _mode_from_json(data: Mapping[str, Any]) -> Mode:
    kind, name = field(data, "kind", str), field(data, "name", str)
    if kind != "drive":
        return mode_of(kind, name)
    if not (time := field(data, "time", str)).isidentifier() or not name.isprintable():
        raise InputError('a drive needs a "name", and a "time" of letters, digits and _')
    return Drive(name=name, frequency=parse_coefficient(field(data, "frequency", str)), time=time)


def _reader_for(data: Mapping[str, Any], plain: Callable[[], AnyOperator]) -> TermReader:
    """`plain` gives an operator on the space, for data that does not list its modes."""
    if (listed := field(data, "space", list, None)) is None:
        zero = plain()
    elif not listed or not all(type(mode) is dict for mode in listed):
        raise InputError('"space" must be a list of modes, each with a "name" and a "kind"')
    else:
        zero = Operator.over(Space(map(_mode_from_json, listed)))
    return TermReader(zero, strings(data, "complex"), field(data, "alpha", bool, True))


def laid_out(data: Mapping[str, object]) -> str:
    """JSON with one key, or one term, on each line."""
    return _lines(data, "") + "\n"


def system_to_json(system: System) -> dict[str, Any]:
    length = len(system.hamiltonian)
    optional = {
        "resonances": [list(shift) for shift in system.resonances],
        "keep": [list(coupling) for coupling in system.keep],
        "blocks": list(system.blocks or ()),
        "subspace": system.subspace and _subspace_to_json(system.subspace),
        "classical": system.classical,
        **_families_to_json(system, length),
        "positive": list(system.positive),
        "positive_quantities": list(map(str, system.positive_quantities)),
        "complex": sorted({*system.complex_parameters, *system.complex_in_terms}),
        "unit": system.unit,
        "notes": list(system.notes),
        "source": dict(system.source),
    }
    data = {
        "name": system.name,
        system.hamiltonian[0].size_key: system.size,
        **described_space(system.hamiltonian),
        "order": length - 1,
        "hamiltonian": series_to_json(system.hamiltonian),
    }
    if system.uniqueness is not None:
        data["uniqueness"] = _terms(system.uniqueness, length)
    if system.later_orders is not None:
        data["later_orders"] = [series_to_json(Series([h])) for h in system.later_orders]
    return data | {key: value for key, value in optional.items() if value}


def system_from_json(data: Mapping[str, Any]) -> System:
    kind = next((kind for kind in _KINDS if kind.size_key in data), _KINDS[-1])
    reader = _reader_for(data, lambda: kind(count(data, kind.size_key, 1, MAX_POWER)))
    length = count(data, "order", 0, MAX_ORDER) + 1
    blocks = field(data, "blocks", list, None)
    resonances = field(data, "resonances", list, [])
    if (later := field(data, "later_orders", list, None)) is not None:
        later = tuple(reader.series(terms, "later_orders", 1)[0] for terms in later)
    system = System(
        name=field(data, "name", str),
        hamiltonian=_hamiltonian(data, length, reader),
        resonances=tuple(
            integers(shift, "resonances", reader.zero.space.slots) for shift in resonances
        ),
        blocks=None if blocks is None else integers(blocks, "blocks", reader.zero.size),
        classical=field(data, "classical", bool, False),
        observables=_family(data, "observables", length, reader),
        integrals=_family(data, "integrals", length, reader),
        uniqueness=_optional(data, "uniqueness", length, reader),
        positive=strings(data, "positive"),
        unit=field(data, "unit", str, ""),
        notes=strings(data, "notes"),
        later_orders=later,
        source=field(data, "source", dict, {}),
        positive_quantities=tuple(
            reader.coefficient(text) for text in strings(data, "positive_quantities")
        ),
        complex_parameters=reader.complex_names,
        subspace=_subspace_from_json(field(data, "subspace", dict, None), reader.zero.space),
        keep=_mask_from_json(field(data, "keep", list, []), reader.zero),
    )
    if not _starts_unperturbed(system):
        raise InputError('order 0 of "hamiltonian" must be diagonal, with one power of hbar')
    return system


def _starts_unperturbed(system: System) -> bool:
    terms = [term for term in system.hamiltonian[0].coefficients if term.factors]
    return all(term.is_diagonal for term in terms) and len({x.half_hbar for x in terms}) <= 1


def _mask_from_json(listed: list[Any], zero: AnyOperator) -> tuple[tuple[int, ...], ...]:
    if zero.space[0].blocks_by == "shifts":
        return tuple(integers(shift, "keep", zero.space.slots) for shift in listed)
    pairs = tuple(integers(pair, "keep", 2) for pair in listed)
    if not all(0 <= row < zero.size for pair in pairs for row in pair):
        raise InputError('"keep" must hold pairs of rows that the matrix has')
    return pairs


def _subspace_to_json(subspace: Subspace) -> dict[str, object]:
    groups = [
        {"name": x.name, "modes": list(x.places), "states": list(map(list, x.states))}
        for x in subspace.groups
    ]
    return {"conditions": list(subspace.conditions), "groups": groups}


def _subspace_from_json(data: Mapping[str, Any] | None, space: Space) -> Subspace | None:
    if data is None:
        return None
    groups = []
    for entry in field(data, "groups", list):
        listed = field(entry, "modes", list) if type(entry) is dict else []
        places = integers(listed, "modes", len(listed))
        if not places or not all(0 <= k < len(space) for k in places):
            raise InputError('each of the "groups" needs its "modes", by their places from 0')
        states = tuple(integers(x, "states", len(places)) for x in field(entry, "states", list))
        if not states or not all(map(Space(space[k] for k in places).holds, states)):
            raise InputError('each of the "groups" needs "states" that its modes have')
        groups.append(Group(field(entry, "name", str), places, states))
    return Subspace(space, tuple(groups), strings(data, "conditions"))


def _result_in(folder: Path) -> Path:
    for name in ("result.json", "partial.json"):
        if (folder / name).is_file():
            return folder / name
    raise InputError(f"the folder {folder} holds no result.json or partial.json")


def _document(content: bytes, file: Path) -> dict[str, Any]:
    if not content.strip():
        raise InputError(f"{file} is empty")
    try:
        data = json.loads(content)
    except (ValueError, RecursionError) as error:
        if b'"kato-form/' in content[:200]:
            raise InputError(f"{file} is truncated or damaged: {error}") from None
        raise InputError(
            f"{file} is not a kato-form result: it is not valid JSON. "
            "Results are saved by `kato-form run -o FILE.json`"
        ) from None
    label = data.get("format") if isinstance(data, dict) else None
    if label in (FORMAT, SECOND_FORMAT):
        return dict(data)
    if isinstance(label, str) and re.fullmatch(r"kato-form/[1-9][\d.]*", label):
        raise InputError(
            f"{file} has the newer format {excerpt(label)}, and this version reads "
            f'"{FORMAT}" and "{SECOND_FORMAT}". Upgrade kato-form'
        )
    raise InputError(f'{file} is not a kato-form result: it has no "format": "{FORMAT}"')


def _result_from_json(data: Mapping[str, Any]) -> Result:
    order = count(data, "order", 0, MAX_ORDER)
    system = None
    if (described := field(data, "system", dict, None)) is not None:
        try:
            system = system_from_json(described)
        except InputError as error:
            raise InputError(f'in "system", {error}') from None
        if system.hamiltonian.order < order:
            raise InputError(f'"order" is {order}, but "system" stops at {described["order"]}')
    if system is None or system.space.drives:
        reader = _reader_for(data, lambda: _zero_like_terms(data))
    else:
        zero = Operator.over(system.effective_space)
        reader = TermReader(zero, strings(data, "complex"), system.hamiltonian.shows_alpha)
    if data["format"] == SECOND_FORMAT:
        field(data, "complex", list)
        digits = count(data, "digits", 1, MAX_POWER) if "digits" in data else None
        reader = reader._replace(complex_names=strings(data, "complex"), digits=digits)
    return Result(
        method=field(data, "method", str),
        order=order,
        hamiltonian=_hamiltonian(data, order + 1, reader),
        algorithm=field(data, "algorithm", str, ""),
        generator=_optional(data, "generator", order, reader),
        observables=_family(data, "observables", order + 1, reader),
        integrals=_family(data, "integrals", order + 1, reader),
        system=system,
        warnings=strings(data, "warnings"),
        digits=reader.digits,
        provenance=field(data, "provenance", dict, {}),
        frame=reader.series(field(data, "frame", list), "frame", 1)[0]
        if reader.zero.space.drives
        else None,
    )


def _zero_like_terms(data: Mapping[str, Any]) -> AnyOperator:
    lists = [field(data, "hamiltonian", list), field(data, "generator", list, [])]
    lists += [terms for key in _FAMILIES for terms in field(data, key, dict, {}).values()]
    terms = [term for part in lists if type(part) is list for term in part if type(term) is dict]
    if terms and type(terms[0].get("create")) is list and terms[0]["create"]:
        return BosonOperator(len(terms[0]["create"]))
    indices = [term[k] for term in terms for k in ("row", "column") if type(term.get(k)) is int]
    if not indices:
        raise InputError('"hamiltonian" must start with a term that has "create" or "row"')
    return MatrixOperator(min(max(indices) + 1, MAX_POWER))


def _hamiltonian(data: Mapping[str, Any], length: int, reader: TermReader) -> Series:
    return reader.series(field(data, "hamiltonian", list), "hamiltonian", length)


def _optional(data: Mapping[str, Any], key: str, length: int, reader: TermReader) -> Series | None:
    return None if data.get(key) is None else reader.series(data[key], key, length)


def _family(
    data: Mapping[str, Any], key: str, length: int, reader: TermReader
) -> dict[str, Series]:
    return {
        name: reader.series(terms, f"{key}.{name}", length)
        for name, terms in field(data, key, dict, {}).items()
    }


def _families_to_json(owner: Result | System, length: int) -> dict[str, object]:
    return {
        key: {name: _terms(series, length) for name, series in getattr(owner, key).items()}
        for key in _FAMILIES
        if getattr(owner, key)
    }


def _terms(series: Series, length: int) -> list[dict[str, object]]:
    # The file keeps no lengths, so an order that was never computed would read back as zero.
    if len(series) != length:
        raise ValueError(f"a series with {len(series)} orders cannot be saved as one with {length}")
    return series_to_json(series)


_encode = json.JSONEncoder(check_circular=False).encode


def _lines(value: object, indent: str) -> str:
    inner = indent + " "
    if isinstance(value, Mapping) and value:
        rows = [f"{inner}{_encode(str(k))}: {_lines(v, inner)}" for k, v in value.items()]
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        # Quotes are escaped inside a string, so this can only be the start of an item.
        start = "{" + _encode(next(iter(value[0]), "")) + ": "
        rows_text = _encode(value)[1:-1].replace("}, " + start, f"}},\n{inner}{start}")
        return f"[\n{inner}{rows_text}\n{indent}]"
    return _encode(value)
