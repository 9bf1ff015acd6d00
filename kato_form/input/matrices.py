"""Systems in the energy representation: finite Hermitian matrices."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from numbers import Number
from typing import Any

from kato_form.errors import InputError
from kato_form.input.conversion import exact_number, to_tree
from kato_form.input.declarations import Declarations
from kato_form.input.expressions import expression_system, hamiltonian_part, parameter_names
from kato_form.input.grammar import parse, parse_rows
from kato_form.input.limits import MAX_MATRIX_SIZE, MAX_SPARSE_SIZE
from kato_form.input.lookalikes import times_in
from kato_form.input.naming import MATRIX_MODE
from kato_form.input.operator_matrices import (
    Entries,
    holds_operators,
    matrix_tree,
    plain_if_alone,
    with_matrix_mode,
)
from kato_form.input.parameters import Parameters
from kato_form.input.tree import Node
from kato_form.modes.kinds import MAX_LEVELS
from kato_form.modes.mechanics import QUANTUM
from kato_form.modes.space import Term
from kato_form.operators import Entry, MatrixOperator, Scalar, Series
from kato_form.systems.system import System

_PLAIN = {int, float, complex, Decimal, Fraction}


def matrix_system(
    name: str,
    matrices: Sequence[object],
    order: int,
    parameters: Parameters,
    declarations: Declarations,
    where: str = "",
) -> System:
    """H0 + α·matrices[1] + …, where H0 is a diagonal matrix or a list of energies."""
    if not matrices or (
        len(matrices) < 2 and not declarations.small and not _has_alpha(matrices[0])
    ):
        raise InputError(
            "one matrix is not enough: give H0 and the perturbation, as (H0, H1), or name its "
            "small parameters"
        )
    size = _checked_size(matrices, where)
    free, *others = (list(_entry_trees(x, f"{where}H{k}")) for k, x in enumerate(matrices))
    parameters.declare(chain(free, *others), whole=True)
    fixed = frozenset({*parameters.values, *declarations.symbols})
    small = declarations.small or len(matrices) == 1
    if (
        small
        or declarations.modes
        or declarations.time
        or holds_operators(free, list(chain(*others)), fixed)
    ):
        return _expanded_system(name, matrices, order, parameters, declarations, where)
    unperturbed = _unperturbed(matrices[0], size, f"{where}energies" if where else "H0", parameters)
    operators = [unperturbed]
    for k, matrix in enumerate(matrices[1:], 1):
        label = f"{where}perturbation" if where and k == 1 else f"{where}H{k}"
        read = _matrix(matrix, unperturbed.size, label, parameters)
        operators.append(_hermitian(read, matrix, label, parameters.remarks))
    source = {"symbols": sorted(parameters.seen - {"I", "pi"})}
    for name in times_in(chain(free, *others), parameters.seen - fixed):
        parameters.warnings.append(
            f"{name} is read as a parameter. For the time, add --mode {name}=time; otherwise add "
            f"--parameter {name}"
        )
    later = tuple(operators[order + 1 :])
    return System(name, Series(operators).padded(order), later_orders=later, source=source)


def _checked_size(matrices: Sequence[Any], where: str) -> int:
    """The number of states, which is refused before any entry is read."""
    first, label = matrices[0], f"{where}energies" if where else "H0"
    if isinstance(first, MatrixOperator):
        return first.size
    size: int = first.shape[0] if getattr(first, "shape", ()) else len(_listed(first, label))
    is_sparse = all(map(_is_sparse, matrices[1:] or matrices))
    if not 0 < size <= (MAX_SPARSE_SIZE if is_sparse else MAX_MATRIX_SIZE):
        raise InputError(
            f"{label} has {size} states: give 1 to {MAX_MATRIX_SIZE}, or up to {MAX_SPARSE_SIZE} "
            "if the perturbation is a sparse matrix"
        )
    return size


def _has_alpha(matrix: object) -> bool:
    return any("alpha" in tree.names() for tree in _entry_trees(matrix, "H"))


def _expanded_system(
    name: str,
    matrices: Sequence[object],
    order: int,
    parameters: Parameters,
    declarations: Declarations,
    where: str,
) -> System:
    """Entries that hold operators or set the order themselves are read as any expression is."""
    rows = _listed(matrices[0], f"{where}H0")
    if not any(map(_is_row, rows)):
        rows = [
            [energy if j == k else 0 for j in range(len(rows))] for k, energy in enumerate(rows)
        ]
    if len(rows) > MAX_LEVELS:
        raise InputError(f"a matrix of operators or small parameters has at most {MAX_LEVELS} rows")
    orders = [_entries(x, len(rows), f"{where}H{k}") for k, x in enumerate([rows, *matrices[1:]])]
    tree = matrix_tree(orders, f"{where}the matrix", counts_alpha=not declarations.small)
    declarations = with_matrix_mode(declarations, len(rows))
    system = expression_system(name, tree, order, parameters, QUANTUM, declarations)
    return replace(system, hamiltonian=plain_if_alone(system.hamiltonian))


def operator_of_entries(system: System, source: object, label: str) -> object:
    """A matrix, as an expression, if the system's own matrix held operators."""
    sizes = [mode.size or 0 for mode in system.space if mode.name == MATRIX_MODE]
    is_matrix = (
        source.lstrip()[:1] == "["
        if isinstance(source, str)
        else _is_row(source) or hasattr(source, "shape")
    )
    if not sizes or not is_matrix:
        return source
    return matrix_tree([_entries(source, sizes[0], label)], label, counts_alpha=False)


def matrix_operator(
    system: System, source: object, label: str, parameters: Parameters, hermitian: bool
) -> Series:
    """A matrix, or one of the names H, H0, H1, ..."""
    if isinstance(source, str) and not source.lstrip().startswith("["):
        tree = parse(source, label)
        taken = tree.value in parameter_names(system)
        if taken or (part := hamiltonian_part(system, tree)) is None:
            raise tree.error(
                "for a system of matrices, write an operator as [[0, 1], [1, 0]], or as one of "
                "H, H0, H1, ..."
            )
        return part.padded(system.hamiltonian.order)
    parameters.declare(_entry_trees(source, label))
    matrix = _matrix(source, system.size, label, parameters)
    matrix = _hermitian(matrix, source, label, parameters.remarks) if hermitian else matrix
    return system.hamiltonian.like([matrix]).padded(system.hamiltonian.order)


def _hermitian(matrix: Any, source: object, label: str, notes: list[str]) -> Any:
    """The matrix, made Hermitian if rounding alone keeps it from that."""
    entries = {term.factors[0][1]: value for term, value in matrix.coefficients.items()}
    pairs = ((entries.get((k, j)), value.conjugate()) for (j, k), value in entries.items())
    if all(mirror is wanted or mirror == wanted for mirror, wanted in pairs):
        return matrix
    mirrored = matrix.dagger()
    rounding = _rounding(matrix, source)
    for (row, column), gap in (matrix - mirrored).terms.items():
        if gap.parameters or abs(complex(gap)) > rounding:
            value = matrix.terms.get(Entry(row, column), Scalar(0))
            found = f"{label} is not Hermitian: entry [{row}][{column}] is {value}"
            raise InputError(
                f"{found}, which is not real"
                if row == column
                else f"{found}, so entry [{column}][{row}] must be {value.conjugate()}, but it is "
                f"{(value - gap).conjugate()} (rows and columns count from 0)"
            )
    notes.append(f"{label} was Hermitian only to rounding, so (M + M†)/2 is used.")
    return (matrix + mirrored) / 2


def _rounding(matrix: Any, source: object) -> float:
    """What floating-point products leave of an entry that should be zero."""
    is_single = getattr(getattr(source, "dtype", None), "char", "d") in "fF"
    sizes = (abs(complex(value)) for value in matrix.terms.values() if not value.parameters)
    return max(sizes, default=0) * (1e-5 if is_single else 1e-13)


def _unperturbed(source: object, size: int, label: str, parameters: Parameters) -> MatrixOperator:
    if isinstance(source, MatrixOperator) or _is_sparse(source):
        matrix = _matrix(source, size, label, parameters)
    else:
        rows = _listed(source, label)
        if all(_is_row(row) and len(row) == 1 for row in rows):
            rows = [row[0] for row in rows]
        if any(map(_is_row, rows)):
            matrix = _matrix(rows, len(rows), label, parameters)
        else:
            values = (_entry(v, f"{label}[{k}]", parameters) for k, v in enumerate(rows))
            matrix = MatrixOperator(len(rows), {Entry(k, k): v for k, v in enumerate(values)})
    diagonal = {key: value.real for key, value in matrix.terms.items() if key.row == key.column}
    cleaned = MatrixOperator(matrix.size, diagonal)
    if cleaned == matrix:
        return matrix
    rounding = _rounding(matrix, source)
    for (row, column), excess in (matrix - cleaned).terms.items():
        if excess.parameters or abs(complex(excess)) > rounding:
            value = matrix.terms[Entry(row, column)]
            raise InputError(
                f"{label}: the energy of state {row} is {value}, which is not real"
                if row == column
                else f"{label} must be diagonal, but entry [{row}][{column}] is {value}: go over "
                "to its eigenbasis, or move that entry to the perturbation"
            )
    parameters.remarks.append(
        f"{label} was diagonal only to rounding, so its real diagonal is used."
    )
    return cleaned


def _matrix(source: object, size: int, label: str, parameters: Parameters) -> MatrixOperator:
    if isinstance(source, MatrixOperator):
        if source.size != size:
            raise InputError(f"{label} has {source.size} rows, but there are {size} states")
        parameters.adopt(source, label)
        return source.subs(parameters.values)
    # A matrix often repeats its numbers.
    known: dict[object, Scalar] = {}

    def value(j: int, k: int, given: Any) -> Scalar:
        if type(given) not in _PLAIN:
            return _entry(given, f"{label}[{j}][{k}]", parameters)
        if (key := (type(given), given)) not in known:
            known[key] = exact_number(given, f"{label}[{j}][{k}]")
        return known[key]

    terms = ((Term(0, ((0, (j, k)),)), value(j, k, x)) for j, k, x in _given(source, size, label))
    return MatrixOperator(size).like(terms)


def _entries(source: object, size: int, label: str) -> Entries:
    return {(j, k): to_tree(x, f"{label}[{j}][{k}]") for j, k, x in _given(source, size, label)}


def _given(source: object, size: int, label: str) -> Iterator[tuple[int, int, object]]:
    """The row, the column and the value of each entry that is not plainly zero."""
    if _is_sparse(source):
        listed = _as_scipy(source).tocoo(copy=True)
        if listed.shape != (size, size):
            shape = " x ".join(map(str, listed.shape))
            raise InputError(f"{label} is {shape}, but there are {size} states")
        listed.sum_duplicates()
        yield from zip(listed.row.tolist(), listed.col.tolist(), _plain(listed.data), strict=True)
        return
    rows = parse_rows(source, label) if isinstance(source, str) else _listed(source, label)
    if len(rows) != size:
        raise InputError(f"{label} has {len(rows)} rows, but there are {size} states")
    for j, row in enumerate(rows):
        if not _is_row(row):
            raise InputError(f"{label}: row {j} must be a list, as in [[0, 1], [1, 0]]")
        if len(row) != size:
            fault = (
                f"[{j}][{len(row)}] is missing" if len(row) < size else f"[{j}][{size}] is extra"
            )
            raise InputError(
                f"{label}: row {j} has {len(row)} entries, not {size}, so entry {fault} "
                "(rows and columns count from 0)"
            )
        yield from ((j, k, x) for k, x in enumerate(_plain(row)) if type(x) not in _PLAIN or x)


def _plain(row: Any) -> Any:
    """Python's numbers are quicker than NumPy's. A float32 would no longer print as it does."""
    return row.tolist() if getattr(getattr(row, "dtype", None), "char", "f") in "bhilqdD" else row


def _is_sparse(source: object) -> bool:
    return hasattr(_as_scipy(source), "tocoo")


def _as_scipy(source: Any) -> Any:
    """The matrix inside a sparse one of QuTiP's."""
    return source.data.as_scipy() if hasattr(getattr(source, "data", 0), "as_scipy") else source


def _entry(value: object, label: str, parameters: Parameters) -> Scalar:
    tree = to_tree(value, label)
    if (alpha := tree.names().get("alpha")) and not parameters.has_small:
        raise alpha.error("leave alpha out of the entries: it multiplies the whole perturbation")
    return parameters.scalar(tree)


def _entry_trees(source: Any, label: str, depth: int = 0) -> Iterator[Node]:
    """The symbolic entries, for a first look. Faults are left to the reading proper."""
    if isinstance(source, Number) or getattr(getattr(source, "dtype", 0), "kind", "O") in "biufc":
        return
    if _is_sparse(source) or (isinstance(source, list) and {*map(type, source)} <= _PLAIN):
        return
    with suppress(InputError):
        if isinstance(source, MatrixOperator):
            yield from (to_tree(v, label) for v in source.terms.values() if v.complex_parameters)
        elif isinstance(source, str) and not depth:
            yield from (entry for row in parse_rows(source, label) for entry in row)
        elif not depth or (depth == 1 and _is_row(source)):
            for k, part in enumerate(_listed(source, label)):
                yield from _entry_trees(part, f"{label}[{k}]", depth + 1)
        else:
            yield to_tree(source, label)


def _is_row(value: object) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def _listed(source: Any, label: str) -> list[Any]:
    """The rows of a list, or of a SymPy, NumPy, SciPy or QuTiP matrix."""
    for densify in ("toarray", "full"):
        if hasattr(source, densify):
            if max(source.shape) > MAX_MATRIX_SIZE:
                raise InputError(f"{label} is too large: the limit is {MAX_MATRIX_SIZE} states")
            source = getattr(source, densify)()
    if hasattr(source, "dtype") and source.ndim:
        # tolist() would widen a float32, and 0.1 would no longer print as 0.1.
        return list(source.__array__())
    if hasattr(source, "tolist"):
        source = source.tolist()
    if isinstance(source, str | Mapping) or not isinstance(source, Sequence):
        raise InputError(f"{label} must be a matrix or a list, not {repr(source)[:60]}")
    return list(source)
