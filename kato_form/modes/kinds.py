"""The kinds of mode by the names that users and files give them."""

from __future__ import annotations

import re
from fractions import Fraction

from kato_form.errors import InputError
from kato_form.modes.boson import Boson
from kato_form.modes.fermion import Fermion
from kato_form.modes.levels import Levels, SpinLevels
from kato_form.modes.mode import Mode
from kato_form.modes.particle import canonical_of
from kato_form.modes.spin import Qubit, Spin

MAX_LEVELS, MAX_SPIN = 100, 1000
KINDS = "boson, fermion, qubit, spin 3/2, 3 levels, oscillator or time"


def mode_of(kind: str, name: str) -> Mode:
    """The mode whose `kind` is this text."""
    if name and not name.isidentifier():
        raise InputError(f"{name[:40]!r} cannot name a mode: use letters, digits and _")
    if canonical := canonical_of(kind):
        return Boson(name=name, canonical=canonical)
    text = " ".join(kind.lower().split())
    if text in ("boson", "oscillator"):
        return Boson(name=name, is_oscillator=text == "oscillator")
    if text in ("fermion", "qubit"):
        return (Fermion if text == "fermion" else Qubit)(name=name)
    if match := re.fullmatch(r"spin[ -]?(\d{1,9}(?:/2|\.[05])?)( by levels)?", text):
        size = int(2 * Fraction(match[1])) + 1
        most = (MAX_LEVELS - 1) // 2 if match[2] else MAX_SPIN
        if not 1 < size <= 2 * most + 1:
            uneven = " whose levels are unevenly spaced" * bool(match[2])
            raise InputError(f"{name}: a spin{uneven} is from 1/2 to {most}, not {match[1]}")
        return (SpinLevels if match[2] else Spin)(size, name)
    if match := re.fullmatch(r"(\d{1,9})[ -]?levels?", text):
        if not 1 < int(match[1]) <= MAX_LEVELS:
            raise InputError(f"{name}: a mode has 2 to {MAX_LEVELS} levels, not {match[1]}")
        return Levels(int(match[1]), name)
    raise InputError(f"{name}: unknown kind of mode {kind[:40]!r}: use {KINDS}")
