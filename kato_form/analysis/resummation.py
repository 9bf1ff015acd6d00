"""Padé and Borel-Padé sums of one real power series, in ball arithmetic.

Each method makes a sequence of approximants, from all the terms, from one fewer, and so on. The
first is the answer, and the error is judged from how the others differ from it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import islice, pairwise
from math import ceil, factorial, gcd, inf, isfinite, sqrt
from typing import Any

from flint import acb, acb_poly, arb, arb_mat, arb_poly, ctx

from kato_form.analysis.branches import Ball, cleaned
from kato_form.analysis.truncation import terminates

PADE_POLE = "a pole of the Padé approximant lies near alpha, or between it and 0"
BOREL_POLE = (
    "a pole lies on the Borel axis, so the series does not fix the sum: this is its principal "
    "value, and the error includes the ambiguity (for a metastable level, half its width)"
)
MIN_TERMS = 3
_COMPARED = 7
_MIN_CONFORMAL = 5


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float
    doubt: str = ""


class Approximant:
    """The Padé approximant [M/M] or [M−1/M] to a list of coefficients."""

    def __init__(self, coefficients: Sequence[Ball]) -> None:
        # A singular system means that a lower degree matches these terms, or that none does.
        for degree in range(len(coefficients) // 2, -1, -1):
            top = len(coefficients) - 1 - degree
            try:
                self.denominator = _denominator(coefficients, top, degree)
                break
            except ZeroDivisionError:
                continue
        product = self.denominator * arb_poly(list(coefficients))
        self.numerator = arb_poly([cleaned(c).mid() for c in product.coeffs()[: top + 1]])
        self.denominator = arb_poly([cleaned(c).mid() for c in self.denominator.coeffs()])

    def __call__(self, x: Ball) -> Ball:
        return self.numerator(x) / self.denominator(x)

    @cached_property
    def poles(self) -> list[tuple[Ball, Ball]]:
        """Each pole with its residue."""
        # A nudge far below the working accuracy splits repeated poles, so that all are simple.
        nudged = acb_poly(self.denominator + arb(2) ** -(ctx.prec // 3))
        roots = nudged.roots(tol=arb(2) ** -(ctx.prec // 2), maxprec=8 * ctx.prec)
        slope, top = nudged.derivative(), acb_poly(self.numerator)
        exact = [acb(z.real.mid(), cleaned(z.imag).mid()) for z in roots]
        return [(z, (top(z) / slope(z)).mid()) for z in exact]


class Resummation:
    """A series c₀ + αᵐ f(αˢ), summed at any α. Its terms grow at most as (`growth` × order)!."""

    def __init__(self, coefficients: Sequence[Ball], growth: Fraction) -> None:
        self._constant = coefficients[0]
        orders = [k for k, c in enumerate(coefficients) if k and not c.contains(0)]
        self._ends = terminates(orders, len(coefficients) - 1)
        self._first = min(orders, default=1)
        self._stride = gcd(*(k - self._first for k in orders)) or self._first
        self._terms = list(coefficients[self._first :: self._stride])
        self._power = ceil(growth * self._stride)
        self._offset = round(growth * self._first)
        self._approximants: dict[tuple[str, int], Approximant] = {}
        self.length = inf if self._ends else len(orders)
        self.is_possible = self.length >= MIN_TERMS

    def at(self, alpha: Ball, method: str) -> Estimate:
        x, factor = alpha**self._stride, alpha**self._first
        if self._ends or not self.is_possible or alpha.is_zero():
            total = self._constant + factor * arb_poly(self._terms)(x)
            parts = [factor * c * x**k for k, c in enumerate(self._terms) if not c.is_zero()]
            return Estimate(float(total), 0 if self._ends or not parts else abs(float(parts[-1])))
        sums = [self._borel(x), *self._conformal_borel(x)] if self._power else []
        if method == "pade" or not sums:
            value, error, doubt = self._pade(x)
        else:
            value, error, doubt = min(sums, key=lambda found: found[1])
        # Approximants can stall on a wrong value for several orders, which only another kind shows.
        error = max([error, *(abs(float(value - other)) - slack / 2 for other, slack, _ in sums)])
        return Estimate(float(self._constant + factor * value), float(abs(factor) * error), doubt)

    def _sequence(self, name: str, terms: Callable[[], list[Ball]]) -> Iterator[Approximant]:
        for count in range(len(self._terms), 0, -1):
            if (name, count) not in self._approximants:
                self._approximants[name, count] = Approximant(terms()[:count])
            yield self._approximants[name, count]

    def _pade(self, x: Ball) -> tuple[Ball, float, str]:
        approximants = list(islice(self._sequence("pade", lambda: self._terms), _COMPARED))
        value, error = _settled([approximant(x) for approximant in approximants])
        felt = [
            abs(residue / (x - z))
            for z, residue in approximants[0].poles
            if abs(z - x) < abs(x) / 4 or (z.imag.is_zero() and 0 < z.real / x < 1)
        ]
        return value, error, PADE_POLE if any(not size < error / 100 for size in felt) else ""

    @cached_property
    def _transform(self) -> list[Ball]:
        """B, for which f(x) is the integral of exp(−t) t**offset B(x t**power) over t > 0."""
        return [c / factorial(self._power * k + self._offset) for k, c in enumerate(self._terms)]

    def _borel(self, x: Ball) -> tuple[Ball, float, str]:
        approximants = islice(self._sequence("borel", lambda: self._transform), _COMPARED)
        sums = [_laplace(each, x, self._power, self._offset) for each in approximants]
        value, error = _settled([total for total, _ in sums])
        # The median of three ignores a spurious pole, which only one approximant has.
        ambiguity = sorted(width for _, width in sums[:3])[1]
        signs = {bool(c * x**k > 0) for k, c in list(enumerate(self._transform))[-4:]}
        real = ambiguity > 0 and (len(signs) == 1 or ambiguity > error)
        return value, error + ambiguity, BOREL_POLE if real else ""

    @cached_property
    def _reach(self) -> Ball:
        """An estimate of a, where B has its nearest singularity at −1/a."""
        return (-self._transform[-1] / self._transform[-2]).mid()

    def _mapped(self) -> list[Ball]:
        """B in powers of w, where y = 4w / (a (1 − w)²) takes the unit disc to the cut plane."""
        count = len(self._terms)
        y, total = arb_poly([4 * k / self._reach for k in range(count)]), arb_poly()
        for coefficient in reversed(self._transform):
            total = arb_poly((total * y).coeffs()[:count]) + coefficient
        return [total[k] for k in range(count)]

    def _conformal_borel(self, x: Ball) -> Iterator[tuple[Ball, float, str]]:
        """For a long alternating series, Padé gains digits once the cut of B is mapped away."""
        tail = self._transform[len(self._transform) // 2 :]
        if len(tail) < _MIN_CONFORMAL or not all(a * b * x < 0 for a, b in pairwise(tail)):
            return
        points = []
        for t, weight in _quadrature(ctx.prec):
            root = (1 + self._reach * x * t**self._power).sqrt()
            points.append(((root - 1) / (root + 1), weight * t**self._offset))
        sums, coarse = [], 0.0
        for each in islice(self._sequence("conformal", cache(self._mapped)), 10):
            if any(z.imag.is_zero() and 0 < z.real < 1 for z, _ in each.poles):
                continue
            parts = [weight * each(w) for w, weight in points]
            sums.append(sum(parts))
            coarse = coarse or abs(float(sums[0] - 2 * sum(parts[::2])))
            if len(sums) == 4:
                value, error = _settled(sums, steady=False)
                yield value, error + coarse, ""
                return


def _denominator(c: Sequence[Ball], top: int, degree: int) -> Any:
    if not degree:
        return arb_poly([1])
    rows = [[c[top + i - j] if top + i >= j else 0 for j in range(degree)] for i in range(degree)]
    solution = arb_mat(rows).solve(arb_mat([[-value] for value in c[top + 1 :]]))
    return arb_poly([1, *solution.entries()])


def _laplace(approximant: Approximant, x: Ball, power: int, offset: int) -> tuple[Ball, float]:
    """The Borel integral of a rational function in closed form, by partial fractions: its principal
    value, and the size of the imaginary part that poles on the axis would add."""
    whole = approximant.numerator // approximant.denominator
    total = acb(sum(c * x**k * factorial(power * k + offset) for k, c in enumerate(whole.coeffs())))
    width = arb(0)
    for z, residue in (pair for pair in approximant.poles if not pair[0].imag < 0):
        # Its mirror image below the axis adds the same real part.
        share = residue if z.imag.is_zero() else 2 * residue
        for turn in range(power):
            pole = (z / x).root(power) * acb(arb(2 * turn) / power).exp_pi_i()
            pole = acb(pole.real.mid(), cleaned(pole.imag).mid())
            strength = share * pole / (power * z)
            # The integral of exp(−t) t**n / (t − pole), by recursion in n.
            moment = (-pole).exp() * (-pole).expint(1)
            for n in range(offset):
                moment = factorial(n) + pole * moment
            total += strength * moment
            if pole.imag.is_zero() and pole.real > 0:
                width += arb.pi() * (strength * pole**offset * (-pole).exp()).real
    return total.real, max(abs(float(width)), 1e-300 * (not width.is_zero()))


@cache
def _quadrature(bits: int) -> list[tuple[Ball, Ball]]:
    """Points and weights for the integral of exp(−t) f(t), by t = exp(u − exp(−u))."""
    step, rule = arb(1) / 16, []
    with ctx.workprec(bits):
        for k in range(-64, 84):
            decay = (-k * step).exp()
            t = (k * step - decay).exp()
            rule.append((t, step * t * (1 + decay) * (-t).exp()))
    return rule


def _settled(values: list[Ball], *, steady: bool = True) -> tuple[Ball, float]:
    """The best of a sequence of approximations, given best first, and an estimate of its error.

    The error comes from its distances to the next three. If convergence is `steady`, older ones are
    scaled down by the rate of convergence: the slowest seen, as neighbours may agree by accident.
    """
    values = [value for value in values if isfinite(float(value))]
    if len(values) < 2:
        return arb(0), inf
    gaps = [abs(float(value - values[0])) + 1e-300 for value in values[1:]]
    if not steady:
        return values[0], 2 * max(gaps[:3])
    rates = [sqrt(near / far) for near, far in zip(gaps, gaps[2:], strict=False)]
    rate = min(1.0, max(rates, default=gaps[0] / gaps[-1]))
    return values[0], 2 * max(gap * rate**age for age, gap in enumerate(gaps[:3]))
