"""Amounts of memory and of time, as people write them."""

import re
from fractions import Fraction

from kato_form.errors import InputError

_NUMBER = r"(?:[0-9]{1,15}(?:\.[0-9]{0,15})?|\.[0-9]{1,15})"
_PREFIXES = "KMGT"
_SECONDS = {
    **dict.fromkeys(("d", "day", "days"), 86_400),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3_600),
    **dict.fromkeys(("m", "min", "minute", "minutes"), 60),
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1),
}


def parse_memory(text: str) -> int:
    """Bytes in `500M`, `1.5GB` or `2 GiB`. As for Slurm and PBS, each prefix is a power of 1024."""
    match = re.fullmatch(rf"({_NUMBER})\s*(?:([KMGT])(?:I?B)?|B)", text.strip().upper())
    if not match:
        raise InputError(f"cannot read {text!r} as memory: give a unit, as in 500M or 4G")
    power = _PREFIXES.index(match[2]) + 1 if match[2] else 0
    size = int(Fraction(match[1]) * 1024**power)
    if not size:
        raise InputError(f"memory must be more than zero, not {text!r}")
    return size


def parse_duration(text: str) -> float:
    """Seconds in `90`, `30m`, `1h30m`, or a clock's `MM:SS`, `HH:MM:SS` or `D-HH[:MM[:SS]]`."""
    plain = text.strip().lower()
    if re.fullmatch(_NUMBER, plain):
        parts = [(plain, "s")]
    elif re.fullmatch(r"[0-9]{1,6}(:[0-5]?[0-9]){1,2}", plain):
        parts = list(zip(reversed(plain.split(":")), "smh", strict=False))
    elif re.fullmatch(r"[0-9]{1,6}-[0-9]{1,2}(:[0-5]?[0-9]){0,2}", plain):
        parts = list(zip(re.split("[-:]", plain), "dhms", strict=False))
    elif re.fullmatch(rf"(?:{_NUMBER}\s*[a-z]+\s*)+", plain):
        parts = re.findall(rf"({_NUMBER})\s*([a-z]+)", plain)
    else:
        parts = []
    if not parts or any(unit not in _SECONDS for _, unit in parts):
        raise InputError(f"cannot read {text!r} as a time: write it like 90s, 30m, 2h or 12:00:00")
    seconds = sum(float(number) * _SECONDS[unit] for number, unit in parts)
    if not seconds:
        raise InputError(f"a time must be more than zero, not {text!r}")
    return seconds


def format_memory(size: float) -> str:
    power = max((k for k in range(len(_PREFIXES) + 1) if size >= 1024**k), default=0)
    amount = f"{size / 1024**power:.1f}".removesuffix(".0")
    return f"{amount} {_PREFIXES[power - 1] if power else ''}B"
