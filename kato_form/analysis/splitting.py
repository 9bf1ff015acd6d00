"""The exact series of one eigenvalue of a matrix series, where square roots can express it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import prod

from flint import ctx

from kato_form.analysis.branches import Ball, effective_series
from kato_form.errors import InputError
from kato_form.operators import AnyOperator, Entry, Scalar
from kato_form.scalars.evaluation import to_ball
from kato_form.scalars.quotients import quotient_sum
from kato_form.scalars.ratio import Ratio


def exact_branch(
    series: Sequence[AnyOperator], guide: Sequence[Ball], sample: Mapping[str, Scalar]
) -> list[Scalar]:
    """The eigenvalue whose coefficients, at ħ = 1 and the `sample` of values, are those of `guide`.

    It stops short before an order at which the level splits by a root of higher degree.
    """
    found: list[Scalar] = []
    size = series[0].size
    unit: AnyOperator = series[0].identity()
    while series:
        mean = trace(series[0]) / size
        traceless = series[0] - unit * mean
        if not traceless:
            found.append(mean)
            series = series[1:]
            continue
        # Dividing by one entry takes out a common root or power of ħ.
        scale = next(iter(traceless.terms.values()))
        scale = scale.real or scale.imag
        matrix = traceless / scale
        polynomial = _characteristic(matrix, unit, size)
        for root in _roots(polynomial, matrix):
            value = (mean + scale * root).subs({"hbar": 1, **sample})
            if to_ball(value, ctx.prec).overlaps(guide[len(found)]):
                break
        else:
            return found
        found.append(mean + scale * root)
        projector, resolvent, size = _eigenspace(matrix, unit, polynomial, root)
        right = left = unit = projector
        if size == 1:
            # One column of the projector does the work of the whole.
            corner = next(entry for entry in projector.terms if entry.row == entry.column)
            unit = type(projector)(projector.size, {corner: 1})
            right, left = projector * unit, unit * projector / projector.terms[corner]
        series = effective_series(series, right, left, resolvent / scale)
    return found


def lone_branch(series: Sequence[AnyOperator], row: int) -> list[Scalar] | None:
    """The eigenvalue that starts from this row of a diagonal `series[0]`, with its gaps kept
    apart. None if another row starts at the same value."""
    first = series[0]
    energies = [first.terms.get(Entry(k, k), Scalar(0)) for k in range(first.size)]
    gaps = {k: energy - energies[row] for k, energy in enumerate(energies) if k != row}
    if not all(gaps.values()):
        return None
    inverses = {Entry(k, k): quotient_sum([(Scalar(1), ((gap, 1),))]) for k, gap in gaps.items()}
    unit, resolvent = (type(first)(first.size, x) for x in ({Entry(row, row): 1}, inverses))
    return [energies[row], *map(trace, effective_series(series, unit, unit, resolvent))]


def trace(matrix: AnyOperator) -> Scalar:
    return Scalar.sum(value for (row, column), value in matrix.terms.items() if row == column)


def _characteristic(matrix: AnyOperator, unit: AnyOperator, size: int) -> list[Scalar]:
    """The polynomial on the range of `unit`, highest power first, by Faddeev and LeVerrier."""
    coefficients, power = [Scalar(1)], unit
    for k in range(1, size + 1):
        power = matrix * power
        coefficients.append(-trace(power) / k)
        power = power + unit * coefficients[-1]
    return coefficients


def _roots(polynomial: list[Scalar], matrix: AnyOperator) -> list[Scalar]:
    """The roots that are rational or quadratic, or that stand on the diagonal."""
    factors = _factors(polynomial)
    diagonal = [matrix.terms.get(Entry(k, k), Scalar(0)) for k in range(matrix.size)]
    roots = [value for value in diagonal if not _divided(polynomial, value)[1]]
    for factor in factors:
        if len(factor) == 2:
            roots.append(-factor[1] / factor[0])
        elif len(factor) == 3:
            a, b, c = factor
            try:
                gap = _either_root(b * b - a * c * 4)
            except InputError:
                continue
            roots += [(gap - b) / (a * 2), (-gap - b) / (a * 2)]
    return roots


def _either_root(value: Scalar) -> Scalar:
    """A square root whose sign does not matter, so that squares of unknown sign can leave it."""
    outside, ratio = Scalar(1), value.parts.get(())
    if len(value.parts) == 1 and isinstance(ratio, Ratio):
        for polynomial, sign in ((ratio.numerator, 1), (ratio.denominator, -1)):
            for piece, count in polynomial.factor()[1]:
                outside *= Scalar(ratio.of(piece)) ** (sign * int(count // 2))
    return outside * (value / outside**2) ** Fraction(1, 2)


def _factors(polynomial: list[Scalar]) -> list[list[Scalar]]:
    """The irreducible factors over the parameters, if no coefficient holds a root."""
    unknown = Scalar.parameter("eigenvalue ")
    whole = Scalar.sum(c * unknown**k for k, c in enumerate(reversed(polynomial)))
    if whole.parts.keys() != {()}:
        return [polynomial]
    ratio, factors = whole.parts[()], []
    for piece, _ in ratio.numerator.factor()[1]:
        by_power: dict[int, Scalar] = defaultdict(Scalar)
        for number, powers in ratio.monomials(piece):
            degree = powers.pop(unknown.as_variable(), 0)  # type: ignore[arg-type]
            leaves = (Scalar(Ratio.variable(x)) ** n for x, n in powers.items())
            by_power[degree] += prod(leaves, start=Scalar(number))
        factors.append([by_power[k] for k in range(max(by_power), -1, -1)])
    return factors


def _divided(polynomial: list[Scalar], root: Scalar) -> tuple[list[Scalar], Scalar]:
    """The quotient by x − root, and the remainder."""
    running = [polynomial[0]]
    for coefficient in polynomial[1:]:
        running.append(running[-1] * root + coefficient)
    return running[:-1], running[-1]


def _eigenspace(
    matrix: AnyOperator, unit: AnyOperator, polynomial: list[Scalar], root: Scalar
) -> tuple[AnyOperator, AnyOperator, int]:
    """Its projector, the inverse of matrix − root on the rest, and its dimension.

    With q the factor of the polynomial that holds the other roots, and q(x) = q(root) + (x − root)
    r(x), the projector is q(matrix)/q(root), and off its range the inverse is −r(matrix)/q(root).
    """
    size = 0
    quotient, remainder = _divided(polynomial, root)
    while not remainder:
        size += 1
        quotient, remainder = _divided(quotient, root)
    rest = unit * 0
    for coefficient in quotient:
        rest = rest * matrix + unit * coefficient
    rest = rest / remainder
    projector = unit + (matrix - unit * root) * rest
    return projector, rest * (projector - unit), size
