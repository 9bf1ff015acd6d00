"""What users declare about their names: modes, small parameters, and plain parameters."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from kato_form.errors import InputError
from kato_form.input.functions import FUNCTIONS
from kato_form.input.limits import MAX_MODES, MAX_ORDER
from kato_form.input.tokens import plain_name
from kato_form.modes.kinds import mode_of
from kato_form.modes.mode import Mode
from kato_form.modes.space import Space
from kato_form.systems.system import System

_TAKEN = ("alpha", "hbar", "I", "pi", "sqrt", "ln", "Dagger", *FUNCTIONS)


class Declared(NamedTuple):
    """An oscillator's name is that of its coordinate, and it has a `momentum` too."""

    mode: Mode
    momentum: str = ""


@dataclass(frozen=True)
class Declarations:
    """`small` gives the order of each small parameter. The `symbols` are never operators."""

    modes: Mapping[str, Declared] = field(default_factory=dict)
    small: Mapping[str, int] = field(default_factory=dict)
    symbols: frozenset[str] = frozenset()
    time: str = ""

    @staticmethod
    def read(modes: object = None, small: object = None, symbols: object = None) -> Declarations:
        found: dict[str, Declared] = {}
        pairs = list(_mode_pairs(modes))
        clocks = [pair for pair in pairs if pair[1].strip().lower() == "time"]
        for name, declared in (x for pair in pairs if pair not in clocks for x in _modes(*pair)):
            if found.setdefault(name, declared) is not declared:
                raise InputError(f"the mode {name} is declared twice")
        if len(found) > MAX_MODES:
            raise InputError(f"too many modes: the limit is {MAX_MODES}")
        names = frozenset(
            name for text in _items(symbols, "symbols") for name in listed_names(text)
        )
        orders: dict[str, int] = {}
        for name, order in _small(small):
            if orders.setdefault(name, order) != order:
                raise InputError(f"the small parameter {name} is given two orders")
        time, *others = [x for text, _ in clocks for x in listed_names(text)] or [""]
        if {*others} - {time}:
            raise InputError(f"there is one time, so {time} and {others[-1]} cannot both be it")
        if time in (*_TAKEN, *found, *orders, *names):
            raise InputError(f"{time} is taken, and cannot name the time")
        return Declarations(found, orders, names, time)

    def __or__(self, other: Declarations) -> Declarations:
        """What the command line declares, `other`, overrides what a file does."""
        modes = {**self.modes, **other.modes}
        return Declarations(
            modes,
            {**self.small, **other.small},
            self.symbols | other.symbols,
            other.time or self.time,
        )

    def __bool__(self) -> bool:
        return bool(self.modes or self.small or self.symbols or self.time)

    def record(self) -> dict[str, object]:
        modes = {f"{k}:{x.momentum}".rstrip(":"): x.mode.kind for k, x in self.modes.items()}
        modes |= {self.time: "time"} if self.time else {}
        return {"modes": modes, "small": dict(self.small), "symbols": sorted(self.symbols)}

    @staticmethod
    def recorded(source: Mapping[str, Any]) -> Declarations:
        return Declarations.read(**source.get("declared", {}))


def as_named(system: System) -> Space:
    """Its modes under their user's names. SymPy's bosons are otherwise only numbered."""
    names: Any = system.source.get("bosons", ())
    renamed = (replace(mode, name=x) for mode, x in zip(system.space, names, strict=False))
    return Space([*renamed, *system.space[len(names) :]])


def place_of(space: Space, name: str) -> int | None:
    """The mode that a name stands for in a state or a resonance."""
    name, names = plain_name(name), space.names[: len(space) - len(space.drives)]
    guesses = [name, name.replace("_", ""), re.sub(r"^(s|σ)_?(?=\d*$)", "sigma", name)]
    # An oscillator that is only numbered goes by the name of any of its operators.
    if match := re.fullmatch(r"[aqx]_?(\d*)|([yz])", name):
        number = str("xyz".index(match[2]) + 1) if match[2] else match[1]
        numbered = [f"a{number}", *(["a1", "a"] if number == "1" or name == "x" else [])]
        oscillators = [x for x, mode in zip(names, space, strict=False) if mode.kind != "boson"]
        guesses += [x for x in numbered if name[0] == "a" or x in oscillators]
    return next((names.index(guess) for guess in guesses if guess in names), None)


def named_state(text: str, space: Space) -> tuple[int, ...]:
    """a=2,s=1, or s1..s8=1, with no quanta in the other modes."""
    quanta: dict[int, int] = {}
    bare = text.strip().removeprefix("|").rstrip(">⟩")
    pieces = re.findall(r"([^=]+)=\s*([0-9]{1,6})\s*(?:,|$)", bare)
    if not re.fullmatch(r"(?:[^=]+=\s*[0-9]{1,6}\s*(?:,|$))+", bare):
        raise InputError(f"cannot read the state {text[:60]!r}: give whole numbers, as in a=2,s=1")
    for name, number in ((name, int(n)) for names, n in pieces for name in listed_names(names)):
        if (place := place_of(space, name)) is None or place in quanta:
            fault = "is no mode" if place is None else "stands twice"
            raise InputError(f"in {text}, {name} {fault}: the modes are {', '.join(space.names)}")
        if number >= (space[place].size or number + 1):
            raise InputError(f"in {text}, {name} counts from 0 to {(space[place].size or 0) - 1}")
        quanta[place] = number
    return tuple(quanta.get(k, 0) for k in range(len(space)))


def _items(given: object, what: str) -> list[str]:
    items = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if given is not None and not all(isinstance(x, str) or hasattr(x, "name") for x in items):
        raise InputError(f"{what} must be names, not {repr(given)[:60]}")
    return [] if given is None else [str(getattr(item, "name", item)) for item in items]


def _mode_pairs(given: object) -> Iterator[tuple[str, str]]:
    if isinstance(given, Mapping):
        yield from ((str(names), str(kind)) for names, kind in given.items())
        return
    for text in _items(given, "modes"):
        names, equals, kind = text.partition("=")
        if not equals:
            raise InputError(f"a mode is declared as NAMES=KIND, as in s=qubit, not {text[:60]!r}")
        yield names, kind


def _modes(names: str, kind: str) -> Iterator[tuple[str, Declared]]:
    for group in names.split(","):
        first, colon, second = group.partition(":")
        modes = [mode_of(kind, name) for name in listed_names(first)]
        momenta = listed_names(second) if colon else [""] * len(modes)
        if bool(colon) != (modes[0].kind == "oscillator") or len(momenta) != len(modes):
            raise InputError(
                f"{group.strip()}={kind.strip()}: an oscillator, and only that, is named by a "
                "coordinate and its momentum, as in phi:n=oscillator"
            )
        for mode, momentum in zip(modes, momenta, strict=True):
            # A spin's operators all have a letter after its name, so I stays the imaginary unit.
            reserved = {*_TAKEN} - ({"I"} if mode.kind.startswith(("spin", "qubit")) else set())
            if taken := {mode.name, momentum} & reserved or {mode.name} & {momentum}:
                raise InputError(f"{min(taken)} is taken, and cannot name this mode's operator")
            yield mode.name, Declared(mode, momentum)


def listed_names(text: str) -> list[str]:
    """b, or c1,c2, or s1..s8."""
    found = []
    for word in (plain_name(re.sub(r"[\\{}]", "", x).strip()) for x in text.split(",")):
        if match := re.fullmatch(r"(\w*[^\W\d])(\d{1,6}) *\.\.\.? *\1?(\d{1,6})", word):
            numbers = range(int(match[2]), int(match[3]) + 1)
            if not 0 < len(numbers) <= MAX_MODES:
                raise InputError(f"{word} must count upward, through at most {MAX_MODES} names")
            found += [f"{match[1]}{number}" for number in numbers]
        elif word.isidentifier():
            found.append(word)
        else:
            raise InputError(f"cannot read {word[:40]!r} as names: write b, or c1,c2, or s1..s8")
    return found


def _small(given: object) -> Iterator[tuple[str, int]]:
    if isinstance(given, Mapping):
        given = [f"{getattr(name, 'name', name)}={order}" for name, order in given.items()]
    for piece in (piece for text in _items(given, "small") for piece in text.split(",")):
        names, equals, order = (part.strip() for part in piece.partition("="))
        if equals and not (re.fullmatch("[0-9]{1,9}", order) and 0 < int(order) <= MAX_ORDER):
            raise InputError(
                f"the order of the small parameter {names} must be a whole number from 1 to "
                f"{MAX_ORDER}, not {order[:40]!r}. To give it a value, use --set"
            )
        yield from ((name, int(order or 1)) for name in listed_names(names))
