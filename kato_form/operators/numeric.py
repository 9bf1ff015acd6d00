"""Operators as NumPy or SciPy matrices."""

from __future__ import annotations

from cmath import exp
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from math import prod, sqrt
from numbers import Integral
from typing import Any

import numpy as np

from kato_form.errors import InputError
from kato_form.modes.levels import Levels
from kato_form.modes.mode import Element
from kato_form.modes.space import Space
from kato_form.operators.action import Action
from kato_form.operators.operator import AnyOperator, Operator

_MOST_DENSE_ROWS = 20_000
_MOST_SPARSE_ROWS = 50_000_000


def truncated_matrix(
    operator: AnyOperator,
    levels: int | Iterable[int],
    *,
    hbar: float = 1,
    sparse: bool = False,
    t: float | None = None,
) -> Any:
    """The exact matrix elements between the kept states, rounded to floats.

    The last mode's quantum number runs fastest, as in `numpy.kron` and `qutip.tensor`.
    """
    if operator.space.drives:
        waves = _waves(operator, t).items()
        return sum(truncated_matrix(x, levels, hbar=hbar, sparse=sparse) * z for z, x in waves)
    sizes = [mode.size for mode in operator.space]
    counts = list(levels) if isinstance(levels, Iterable) else [levels] * sizes.count(None)
    if len(counts) == sizes.count(None):
        cutoffs = iter(counts)
        counts = [size or next(cutoffs) for size in sizes]
    if len(counts) != len(sizes) or not all(
        isinstance(n, Integral) and 0 < n <= (size or n)
        for n, size in zip(counts, sizes, strict=True)
    ):
        raise InputError(
            f"levels must be a positive whole number, or {sizes.count(None)} of them, not {levels}"
        )
    if not float(hbar) > 0:
        raise InputError(f"hbar must be positive, not {hbar}")
    _check_size(prod(map(int, counts)), sparse)
    matrix = matrix_between(operator, np.indices(counts).reshape(len(counts), -1).T, float(hbar))
    return matrix if sparse else matrix.toarray()


def _waves(operator: AnyOperator, t: float | None) -> dict[complex, AnyOperator]:
    """Its static parts, by the factor exp(iωt) beside each."""
    _refuse_parameters(operator)
    space = operator.space
    parts: dict[complex, list[Any]] = defaultdict(list, {1: []})
    for term, value in operator.coefficients.items():
        own = term._replace(factors=tuple(x for x in term.factors if x[0] not in space.drives))
        if (frequency := space.frequency(term)) and t is None:
            raise InputError("this operator depends on time: give the time, as in t=0.5")
        # The −i ∂/∂t in the H0 of a driven system is no part of H(t).
        if own == term or not term.is_diagonal:
            parts[exp(1j * float(frequency) * (t or 0)) if frequency else 1].append((own, value))
    static = Space(space[: -len(space.drives)] or [Levels(1)])
    return {factor: Operator.over(static, terms) for factor, terms in parts.items()}


def matrix_between(operator: AnyOperator, states: Any, hbar: float = 1) -> Any:
    if any(value.number_operators for value in operator.coefficients.values()):
        return _state_by_state(operator, states, hbar)
    space, counts = operator.space, states.max(axis=0) + 1
    strides = np.array([prod(map(int, counts[k + 1 :])) for k in range(len(counts))])
    codes = states @ strides
    ranks = codes.argsort()

    @cache
    def amplitudes(k: int, element: Element) -> Any:
        """For each state of mode k, unless the element takes it past the highest listed."""
        kept = range(min(counts[k], counts[k] - element[0] + element[1]))
        return np.array([space.amplitude(k, element, n) * (n in kept) for n in range(counts[k])])

    by_shift: dict[int, Any] = {}
    for term, value in zip(operator.coefficients, _numbers(operator), strict=True):
        values = np.full(len(states), value * hbar ** (term.half_hbar / 2))
        values *= space.sign(term.factors, states.T)
        for k, element in term.factors:
            values *= amplitudes(k, element)[states[:, k]]
        shift = sum(strides[k] * (m - n) for k, (m, n) in term.factors)
        by_shift[shift] = by_shift.get(shift, 0) + values
    parts = []
    for shift, values in by_shift.items():
        columns = values.nonzero()[0]
        targets = codes[columns] + shift
        rows = ranks[codes.searchsorted(targets, sorter=ranks).clip(max=len(codes) - 1)]
        listed = codes[rows] == targets
        parts.append((rows[listed], columns[listed], values[columns[listed]]))
    return _assembled(len(states), parts, sparse=True)


def _state_by_state(operator: AnyOperator, states: Any, hbar: float) -> Any:
    _refuse_parameters(operator)
    space, rows = operator.space, {tuple(map(int, state)): k for k, state in enumerate(states)}
    action = Action(space, ((term, term.half_hbar, x) for term, x in operator.coefficients.items()))
    parts = []
    for state, column in rows.items():
        for (target, half_hbar), value in action.on(state, rows.__contains__).items():
            lengths = Fraction(space.squared_norm(target), space.squared_norm(state))
            number = complex(value) if value.imag else float(value)
            parts.append(([rows[target]], [column], [number * sqrt(lengths * hbar**half_hbar)]))
    return _assembled(len(states), parts, sparse=True)


def numeric_matrix(operator: AnyOperator, *, sparse: bool = False) -> Any:
    _check_size(operator.size, sparse)
    parts = [
        ([i], [j], [value])
        for (_, ((_, (i, j)),)), value in zip(
            operator.coefficients, _numbers(operator), strict=True
        )
    ]
    return _assembled(operator.size, parts, sparse)


def _refuse_parameters(operator: AnyOperator) -> None:
    if names := operator.parameters:
        raise InputError(f"a numeric matrix needs values for {', '.join(sorted(names))}: use subs")


def _numbers(operator: AnyOperator) -> list[complex]:
    _refuse_parameters(operator)
    return [complex(v) if v.imag else float(v) for v in operator.coefficients.values()]


def _check_size(size: int, sparse: bool) -> None:
    if size > (_MOST_SPARSE_ROWS if sparse else _MOST_DENSE_ROWS):
        advice = "keep fewer levels" if sparse else "keep fewer levels, or pass sparse=True"
        raise InputError(f"a matrix with {size} rows is too large: {advice}")


def _assembled(size: int, parts: list[Any], sparse: bool) -> Any:
    rows, columns, values = map(np.concatenate, zip(*parts or [([0], [0], [0.0])], strict=True))
    if sparse:
        from scipy.sparse import csr_matrix

        return csr_matrix((values, (rows, columns)), shape=(size, size))
    matrix = np.zeros((size, size), dtype=values.dtype)
    np.add.at(matrix, (rows, columns), values)
    return matrix
