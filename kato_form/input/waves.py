"""The time in an expression: its cosines, sines and exponentials become waves of a few tones."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from kato_form.errors import InputError
from kato_form.input.constants import Lookup, free_parameter, scalar_value
from kato_form.input.tree import Node
from kato_form.modes.drive import Drive
from kato_form.modes.space import Factors, Space
from kato_form.operators import I, Scalar
from kato_form.scalars import lattice
from kato_form.scalars.lattice import Vector
from kato_form.scalars.syntax import leads_with_minus

# With z the argument times the first number, a function is the second times exp(z), plus the third
# times exp(−z).
_HALF = Scalar(Fraction(1, 2))
_EXPONENTIALS = {
    "exp": (Scalar(1), Scalar(1), Scalar(0)),
    "cos": (I, _HALF, _HALF),
    "sin": (I, -I * _HALF, I * _HALF),
    "cosh": (Scalar(1), _HALF, _HALF),
    "sinh": (Scalar(1), _HALF, -_HALF),
}
# A frequency is a tone of its own unless this many quanta of the earlier tones add up to it.
# Otherwise 0.01 and 5 would share one, and the first could not be declared slow.
_MOST_QUANTA = 8
_MOST_SEARCHED = 24
# Neither can be typed.
_TIME, _NOT_A_NUMBER = "the time", "not a number "


class Wave(NamedTuple):
    """exp(i frequency t). `written` is that frequency before parameters are given their values."""

    frequency: Scalar
    written: Scalar


class Waves:
    """`value_of` looks up a parameter. `is_number` tells whether a name or other leaf is one, and
    is of order 0."""

    def __init__(self, time: str, value_of: Lookup, is_number: Callable[[Node], bool]) -> None:
        self._time, self._value_of, self._is_number = time, value_of, is_number

    def written_out(self, tree: Node) -> Node:
        """The same expression, with all its time in nodes of the kind "wave"."""
        if self._time not in tree.names():
            return tree
        tree = self._rewritten(tree)
        if stray := tree.names().get(self._time):
            raise stray.error(f"{self._time} is the time. {self._rule}")
        return tree

    @property
    def _rule(self) -> str:
        t = self._time
        return (
            f"It may stand only as in cos(w*{t} + phi), sin(w*{t} + phi) or exp(I*(w*{t} + phi)), "
            "for a constant, real frequency w"
        )

    def _rewritten(self, node: Node) -> Node:
        first = node.children[0] if node.children else node
        is_power = node.kind in ("inverse", "power") and self._time in first.names()
        if is_power and (first.kind, first.value) == ("call", "exp"):
            exponent = node.children[1:] or (Node("number", node.place, value=Scalar(-1)),)
            node = replace(
                first, children=(Node("product", node.place, first.children + exponent),)
            )
        node = replace(node, children=tuple(map(self._rewritten, node.children)))
        if node.kind != "call" or self._time not in node.names():
            return node
        if node.value not in _EXPONENTIALS:
            raise node.error(f"{node.value} of the time is no sum of a few waves. {self._rule}")

        def number(value: Scalar) -> Node:
            return Node("number", node.place, value=value)

        unit, *weights = _EXPONENTIALS[node.value]
        wave = self._wave(node, -I * unit)
        at_zero = node.children[0].with_trees({self._time: number(Scalar(0))})
        terms = []
        for sign, weight in zip((1, -1), weights, strict=True):
            phase = Node("product", node.place, (number(unit * sign), at_zero))
            factors = (
                number(weight),
                Node("wave", node.place, value=Wave(wave.frequency * sign, wave.written * sign)),
                Node("call", node.place, (phase,), "exp"),
            )
            terms += [Node("product", node.place, factors)] * bool(weight)
        return Node("sum", node.place, tuple(terms))

    def _wave(self, call: Node, unit: Scalar) -> Wave:
        frequency = self._slope(call, self._value_of) * unit
        if any(name.startswith(_NOT_A_NUMBER) for name in frequency.parameters):
            raise call.error(
                "a frequency cannot hold an operator, hbar, the time, or a parameter that counts "
                "the order"
            )
        if frequency.imag:
            hint = ", as i is read as a parameter: the imaginary unit is I" * ("i" in call.names())
            raise call.error(f"this grows or decays in time{hint}. {self._rule}")
        try:
            return Wave(frequency, self._slope(call, free_parameter) * unit)
        except InputError:
            return Wave(frequency, frequency)  # An exponent needed its value.

    def _slope(self, call: Node, value_of: Lookup) -> Scalar:
        def lookup(node: Node) -> Scalar:
            if node.kind == "name" and node.value == self._time:
                return Scalar.parameter(_TIME)
            if self._is_number(node):
                return value_of(node)
            return Scalar.parameter(f"{_NOT_A_NUMBER}{id(node)}")

        argument = scalar_value(call.children[0], lookup)
        slope = argument.subs({_TIME: Scalar.parameter(_TIME) + 1}) - argument
        if _TIME in slope.parameters:
            raise call.error(f"this is not periodic in time. {self._rule}")
        return slope


def drives_of(tree: Node, time: str) -> list[Drive]:
    """The tones of which all its waves are made. A fundamental comes before its harmonics."""
    waves = [node.value for node in tree.walk() if node.kind == "wave" and node.value.frequency]
    rising = (Wave(-x.frequency, -x.written) if leads_with_minus(x.written) else x for x in waves)
    drives: list[Drive] = []
    for wave in sorted(dict.fromkeys(rising), key=_simplicity):
        found = relation(wave.frequency, [x.frequency for x in drives])
        if not found or found[-1] != 1 or _length(found) > _MOST_QUANTA + 1:
            drives.append(Drive(name=_label(wave.written), frequency=wave.frequency, time=time))
    return drives


def wave_factors(node: Node, space: Space) -> Factors:
    """A wave, in the elements of the drives."""
    if not node.value.frequency:
        return ()
    found = relation(node.value.frequency, [x.frequency for x in space.drives.values()])
    if not found or found[-1] != 1:
        tones = ", ".join(drive.name for drive in space.drives.values()) or "none"
        raise node.error(
            f"its frequency must be a sum of whole multiples of those of the Hamiltonian: {tones}"
        )
    counts = zip(space.drives.items(), found, strict=False)
    return tuple((k, drive.element(n)) for (k, drive), n in counts if n)


def relation(frequency: Scalar, tones: Sequence[Scalar]) -> Vector | None:
    """Small whole numbers (k1, k2, …, n), with n > 0, for which n·frequency = Σ k·tone."""
    values = [*tones, -frequency]
    candidates: Iterable[Vector] = lattice.exact_resonances(values)
    if len(list(candidates)) > 1:
        candidates = [*candidates, *lattice.resonances_up_to(values, _MOST_SEARCHED // len(tones))]
    signed = (x if x[-1] > 0 else tuple(-n for n in x) for x in candidates if x[-1])
    return min(
        signed, key=lambda x: (_length(x) > _MOST_QUANTA + 1, x[-1], _length(x)), default=None
    )


def _length(vector: Vector) -> int:
    return sum(map(abs, vector))


def _simplicity(wave: Wave) -> tuple[int, float]:
    value = wave.frequency
    try:
        size = abs(complex(value.subs(dict.fromkeys(value.parameters, 1))))
    except (InputError, ZeroDivisionError):
        size = 1
    return str(wave.written).count(" "), size


def _label(frequency: Scalar) -> str:
    if frequency.is_rational:
        exact = frequency.as_fraction()
        if Fraction(digits := Decimal(exact.numerator) / exact.denominator) == exact:
            return f"{digits:f}"
    return f"({frequency})" if " " in str(frequency) else str(frequency)
