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
    parts = []
    for key, value in _numbers(operator).items():
        rows, columns = np.zeros(1, dtype=np.int64), np.zeros(1, dtype=np.int64)
        values = np.array([value * float(hbar) ** float(key.hbar)])
        for count, create, annihilate in zip(counts, key.create, key.annihilate, strict=True):
            # The quanta that are left between the annihilation and the creation operators.
            left = np.arange(count - max(create, annihilate))
            steps = np.r_[1 : create + 1, 1 : annihilate + 1]
            weights = np.sqrt(np.add.outer(left, steps)).prod(axis=1)
            rows = np.add.outer(rows * count, left + create).ravel()
            columns = np.add.outer(columns * count, left + annihilate).ravel()
            values = np.outer(values, weights).ravel()
        parts.append((rows, columns, values))
    return _assembled(size, parts, sparse)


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
