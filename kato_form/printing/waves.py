"""The factors that hold the time: exponentials, or cosines and sines, with their phases."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from flint import fmpz

from kato_form.modes.space import Space, Term
from kato_form.operators import AnyOperator, I, Scalar
from kato_form.operators.operator import Coefficients, collected
from kato_form.printing.static import static_parts
from kato_form.scalars.decimals import in_decimals
from kato_form.scalars.evaluation import call
from kato_form.scalars.phases import without_squared_sines
from kato_form.scalars.quotients import quotients
from kato_form.scalars.ratio import Ratio
from kato_form.scalars.spelling import Power, Product
from kato_form.scalars.syntax import leads_with_minus, tree
from kato_form.scalars.variables import Variable


class TimeFactor(NamedTuple):
    """A function of the angle frequency × time + phase. That of "exp" is i × sign × the angle."""

    function: Literal["exp", "cos", "sin"]
    frequency: Scalar
    phase: Scalar
    time: str
    sign: int = 1

    def argument(self, *, decimals: bool = False) -> list[Product]:
        angle = []
        if self.frequency:
            rate = _as_product(spelled_number(self.frequency, decimals))
            time = Power(Variable(self.time, "real", self.time))
            angle.append(rate._replace(above=[*(x for x in rate.above if x.base != 1), time]))
        angle += spelled_number(self.phase, decimals) if self.phase else []
        if self.function != "exp":
            return angle
        _, above, below = _as_product(angle)
        numbers = [x for x in above[:1] if isinstance(x.base, fmpz | str) and x.exponent == 1]
        above = [x for x in numbers if x.base != 1] + tree(I)[0].above + above[len(numbers) :]
        return [Product(self.sign < 0, above, below)]


class Derivative(NamedTuple):
    """A power of ∂/∂t."""

    time: str
    power: int


class Varying(NamedTuple):
    """The terms between one wave and one derivative. A static operator has neither."""

    wave: TimeFactor | None
    terms: Coefficients
    derivative: Derivative | None = None


def time_of(space: Space) -> list[str]:
    """Its name, if there is a drive."""
    return [drive.time for drive in space.drives.values()][:1]


def by_waves(
    operator: AnyOperator, rewritten: Callable[[AnyOperator], Coefficients]
) -> Iterator[Varying]:
    """Its terms on the `static_space`, static ones first. `rewritten` must be linear."""
    if not operator.space.drives:
        yield Varying(None, rewritten(operator))
        return
    (time,) = time_of(operator.space)
    parts = static_parts(operator)
    # For each angle, the terms beside exp(i angle) and those beside exp(−i angle).
    pairs: dict[tuple[int, Scalar, Scalar], tuple[list[tuple[Term, Scalar]], ...]]
    pairs = defaultdict(lambda: ([], []))
    for frequency, derivatives, static in parts:
        for term, value in static.coefficients.items():
            phase, value = _without_phase(value)
            falls = leads_with_minus(frequency or phase)
            angle = (-frequency, -phase) if falls else (frequency, phase)
            pairs[derivatives, *angle][falls].append((term, value))
    for key in sorted(pairs, key=lambda key: (key[0], *map(_rank, key[1:]))):
        derivatives, frequency, phase = key
        derivative = Derivative(time, derivatives) if derivatives else None
        rising, falling = (rewritten(parts[0].operator.like(terms)) for terms in pairs[key])
        if frequency or phase:
            forms = _shorter_form(TimeFactor("exp", frequency, phase, time), rising, falling)
            yield from (Varying(wave, terms, derivative) for wave, terms in forms.items())
        else:
            yield Varying(None, rising, derivative)


def spelled_number(value: Scalar, decimals: bool) -> list[Product]:
    """Its tree. With `decimals`, a number has them where they are exact, as in 1.4 pi."""
    terms = tree(value)
    return in_decimals(terms) if decimals and not value.parameters else terms


def _as_product(terms: list[Product]) -> Product:
    return terms[0] if len(terms) == 1 else Product(False, [Power(terms)], [])


def _rank(value: Scalar) -> tuple[bool, Any, str]:
    """Numbers rise, and then shorter expressions come first."""
    size = abs(value.as_fraction()) if value.is_rational else len(str(value))
    return not value.is_rational, size, str(value)


def _shorter_form(
    wave: TimeFactor, rising: Coefficients, falling: Coefficients
) -> dict[TimeFactor, Coefficients]:
    """Cosine and sine, unless the two exponentials take fewer quotients."""
    exponentials = {wave: rising, wave._replace(sign=-1): falling}
    odd = [*((t, v * I) for t, v in rising.items()), *((t, v * -I) for t, v in falling.items())]
    real = {
        wave._replace(function="cos"): collected([*rising.items(), *falling.items()]),
        wave._replace(function="sin"): collected(odd),
    }

    def length(form: dict[TimeFactor, Coefficients]) -> int:
        return sum(len(quotients(value)) for terms in form.values() for value in terms.values())

    return min(real, exponentials, key=length)


# A text is laid out several times, to find what fits.
@lru_cache(maxsize=4096)
def _without_phase(value: Scalar) -> tuple[Scalar, Scalar]:
    """φ and x in value = x exp(iφ), for the angles of which x then holds no cosine or sine."""
    phase, value = Scalar(0), without_squared_sines(value)
    for angle, degree in _angles(value).items():
        for sign in (1, -1) if degree else ():
            rest = without_squared_sines(value * _turn(angle, -sign * degree))
            if angle not in _angles(rest):
                phase, value = phase + angle * degree * sign, rest
                break
    return phase, value


@lru_cache(maxsize=256)
def _turn(angle: Scalar, count: int) -> Scalar:
    """exp(i count angle)."""
    once = call("cos", angle) + call("sin", angle) * (I if count > 0 else -I)
    return without_squared_sines(once ** abs(count))


def _angles(value: Scalar) -> dict[Scalar, int]:
    """Those of its cosines and sines, each with the highest power of its cosine in a numerator."""
    found: dict[Scalar, int] = {}
    for ratio in (x for piece in value.pieces() for x in piece.parts.values()):
        if isinstance(ratio, Ratio):
            for x, degree in zip(ratio.variables, ratio.numerator.degrees(), strict=True):
                if x.kind == "call" and x.name in ("cos", "sin"):
                    own = int(degree) * (x.name == "cos")
                    found[x.argument] = max(found.get(x.argument, 0), own)
    return found
