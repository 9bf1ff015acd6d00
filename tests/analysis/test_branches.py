"""Eigenvalue series of matrices that were built from known eigenvalue series."""

import random
from fractions import Fraction

import pytest
from flint import arb, ctx, fmpq

from kato_form.analysis.exact import level_series
from kato_form.analysis.levels import levels
from kato_form.analysis.spectrum import Spectrum
from kato_form.errors import InputError, KatoFormWarning
from kato_form.operators import Entry, I, MatrixOperator, Scalar, Series
from kato_form.results.result import Result

ORDER = 6


def disguised(eigenvalues, seed):
    """U D U†, for a random exact unitary series U made by Cayley transforms."""
    generator, size = random.Random(seed), len(eigenvalues)
    unit, zero = MatrixOperator(size).identity(), MatrixOperator(size)
    matrix = Series(
        MatrixOperator(size, {Entry(j, j): series[k] for j, series in enumerate(eigenvalues)})
        for k in range(ORDER + 1)
    )
    upper = MatrixOperator(
        size,
        {
            Entry(i, j): generator.randint(-2, 2) + I * generator.randint(-1, 1)
            for i in range(size)
            for j in range(i)
        },
    )
    skew = (upper - upper.dagger()) / 3
    cayley = Series([unit] + [skew**k * 2 for k in range(1, ORDER + 1)])
    normal = [generator.randint(1, 3) for _ in range(size)]
    outer = {Entry(i, j): a * b for i, a in enumerate(normal) for j, b in enumerate(normal)}
    mirror = unit - MatrixOperator(size, outer) * Fraction(2, sum(a * a for a in normal))
    unitary = Series([mirror] + [zero] * ORDER) * cayley
    return Result("kato", ORDER, unitary * matrix * unitary.dagger())


def parting_series(seed):
    """Five series: each copies an earlier one up to a random order, or to the end."""
    generator = random.Random(seed)
    found = [[1] + [generator.randint(-5, 5) for _ in range(ORDER)]]
    for shared in generator.sample([1, 2, 3, ORDER, ORDER + 1], 4):
        own = [generator.randint(-5, 5) for _ in range(ORDER + 1)]
        found.append(generator.choice(found)[:shared] + own[shared:])
    return sorted(found)


@pytest.mark.parametrize("seed", range(4))
def test_levels_that_part_at_any_order_or_never(seed):
    expected = parting_series(seed)
    result = disguised(expected, seed)
    assert [level_series(result, f"0:{index}") for index in range(5)] == expected
    for (_, branch), series in zip(Spectrum(result, Scalar(1)).ranked((0,)), expected, strict=True):
        for ball, coefficient in zip(branch.coefficients, series, strict=True):
            assert ball.contains(coefficient) and ball.rad() < 1e-40


def from_rows(*matrices):
    entries = [
        {Entry(i, j): value for i, row in enumerate(rows) for j, value in enumerate(row)}
        for rows in matrices
    ]
    size = len(matrices[0])
    return Result("kato", len(matrices) - 1, Series(MatrixOperator(size, e) for e in entries))


def test_a_splitting_by_a_square_root_is_exact():
    # The eigenvalues are (α ± α sqrt(1 + 4(1 + α)²))/2.
    result = from_rows([[0, 0], [0, 0]], [[1, 1], [1, 0]], [[0, 1], [1, 0]], [[0, 0], [0, 0]])
    root = Scalar(5) ** Fraction(1, 2)
    assert level_series(result, "0:1") == [0, (1 + root) / 2, 2 / root, 1 / (5 * root)]
    with pytest.raises(InputError, match=r"shared among \[0\]:0, \[0\]:1"):
        level_series(result, 0)


def test_a_cubic_splitting_stops_the_exact_series_but_not_the_levels():
    unit, zero = [[1, 0, 0], [0, 1, 0], [0, 0, 1]], [[0] * 3] * 3
    result = from_rows(unit, unit, [[1, 1, 0], [1, 0, 1], [0, 1, 0]], *[zero] * 4)
    with pytest.warns(KatoFormWarning, match="at order 2 .* about 1.80193773580"):
        assert level_series(result, "0:2") == [1, 1]
    # The path of three with a loop at one end has the eigenvalues 2 cos(kπ/7), for odd k.
    with ctx.workprec(80):
        expected = [float(1.5 + arb.cos_pi_fmpq(fmpq(k, 7)) / 2) for k in (5, 3, 1)]
    assert [level.energy for level in levels(result, 0.5)] == pytest.approx(expected, abs=1e-14)


def test_a_name_follows_its_branch_to_negative_alpha():
    result = from_rows([[0, 0], [0, 0]], [[0, 1], [1, 0]], [[0, 0], [0, 0]], [[0, 0], [0, 0]])
    assert [level.label for level in levels(result, 0.1)] == ["[0]:0", "[0]:1"]
    assert [level.label for level in levels(result, -0.1)] == ["[0]:1", "[0]:0"]
