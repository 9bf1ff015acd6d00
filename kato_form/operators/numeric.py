"""Operators as NumPy or SciPy matrices."""

from __future__ import annotations

from collections.abc import Iterable
from math import prod
from numbers import Integral
from typing import Any

import numpy as np

from kato_form.errors import InputError
from kato_form.operators.operator import AnyOperator, BosonOperator, MatrixOperator

_MOST_DENSE_ROWS = 20_000
_MOST_SPARSE_ROWS = 50_000_000


def fock_matrix(
    operator: BosonOperator, levels: int | Iterable[int], *, hbar: float = 1, sparse: bool = False
) -> Any:
    """The exact matrix elements between the kept states, rounded to floats.

    The last mode's quantum number runs fastest, as in `numpy.kron` and `qutip.tensor`.
    """
    counts = list(levels) if isinstance(levels, Iterable) else [levels] * operator.size
    if len(counts) != operator.size or not all(isinstance(n, Integral) and n > 0 for n in counts):
        raise InputError(
            f"levels must be a positive whole number, or {operator.size} of them, not {levels}"
        )
    if not float(hbar) > 0:
        raise InputError(f"hbar must be positive, not {hbar}")
    size = prod(map(int, counts))
    _check_size(size, sparse)
    matrix = matrix_between(operator, np.indices(counts).reshape(len(counts), -1).T, float(hbar))
    return matrix if sparse else matrix.toarray()


def matrix_between(operator: AnyOperator, states: Any, hbar: float = 1) -> Any:
    """The sparse matrix between normalized states, which are the rows of an array of quanta."""
    if isinstance(operator, MatrixOperator):
        return numeric_matrix(operator, sparse=True)
    counts = states.max(axis=0) + 1
    strides = np.array([prod(map(int, counts[k + 1 :])) for k in range(len(counts))])
    codes = states @ strides
    ranks = codes.argsort()
    by_shift: dict[tuple[int, ...], Any] = {}
    for key, value in _numbers(operator).items():
        values = np.full(len(states), value * hbar ** float(key.hbar))
        for mode, (create, annihilate) in enumerate(zip(key.create, key.annihilate, strict=True)):
            if create or annihilate:
                left = np.arange(counts[mode]) - annihilate
                steps = np.r_[1 : create + 1, 1 : annihilate + 1]
                weights = np.sqrt(np.add.outer(left, steps).clip(0)).prod(axis=1)
                values *= np.where(left + create < counts[mode], weights, 0)[states[:, mode]]
        by_shift[key.shift] = by_shift.get(key.shift, 0) + values
    parts = []
    for shift, values in by_shift.items():
        columns = values.nonzero()[0]
        targets = codes[columns] + strides @ shift
        rows = ranks[codes.searchsorted(targets, sorter=ranks).clip(max=len(codes) - 1)]
        listed = codes[rows] == targets
        parts.append((rows[listed], columns[listed], values[columns[listed]]))
    return _assembled(len(states), parts, sparse=True)


def numeric_matrix(operator: MatrixOperator, *, sparse: bool = False) -> Any:
    _check_size(operator.size, sparse)
    parts = [([i], [j], [value]) for (i, j), value in _numbers(operator).items()]
    return _assembled(operator.size, parts, sparse)


def _numbers(operator: AnyOperator) -> dict[Any, complex]:
    if names := operator.parameters:
        raise InputError(f"a numeric matrix needs values for {', '.join(sorted(names))}: use subs")
    return {k: complex(v) if v.imag else float(v) for k, v in operator.terms.items()}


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
