"""Hubbard's triangle, where the order of fermions and sites of either parity decide the signs."""

import numpy as np
import pytest
from interacting.drawn import reduced_basis
from modes.matrices import Mode, Perturbation, Space

import kato_form

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")

HOPS = {"u1† u2": 1, "d1† d2": 2, "u2† u3": 1j, "d2† d3": 1, "u3† u1": 3, "d3† u1": 1, "u1 d2": 1}
FREE = {"N(u1) N(d1)": 17, "N(u2) N(d2)": 19, "N(u3) N(d3)": 23, "N(u3)": 1.25, "N(d3)": 2.5}
FREE |= {"N(u1)": 0.125, "N(d2)": -0.5, "N(u2)": 0.3}
PROBES = ["u1", "d2†", "u3", "u3† d1", "u1 d2 u3"]


def written(terms):
    return " + ".join(f"{x}*{'*'.join(word.split())}" for word, x in terms.items())


@pytest.mark.parametrize("order", ["u1 d1 u2 d2 u3 d3", "u1 u2 u3 d1 d2 d3", "d3 d2 u1 u3 u2 d1"])
@pytest.mark.parametrize(
    "bounds",
    [
        {"u1+d1": "<=1", "u2+d2": "<=1", "u3+d3": "<=1"},
        {"u1+d1": "=1", "u2+d2": "<=1"},
        {"u1+d1": "=2", "u2": "=1"},
    ],
    ids=["t-J", "a free site", "full modes"],
)
def test_a_subspace_of_fermions(order, bounds):
    names = order.split()
    m = Space([Mode(name, "fermion", 2) for name in names])
    groups = sorted(sorted(map(names.index, group.split("+"))) for group in bounds)
    inside = np.ones(m.size, dtype=bool)
    for group, bound in bounds.items():
        total = sum(m(f"N({name})") for name in group.split("+")).diagonal().real
        inside &= total <= 1 if bound == "<=1" else total == int(bound[1])
    half = sum(x * m(word) for word, x in HOPS.items())
    matrices = [sum(x * m(word) for word, x in FREE.items()), half + half.conj().T]
    expected = Perturbation(matrices, 3, kept=inside[:, None] == inside)
    result = kato_form.block_diagonalize(
        f"{written(FREE)} + alpha*({written(HOPS).replace('1j', 'I')} + h.c.)",
        3,
        modes={",".join(names): "fermion"},
        subspace=[group + bound for group, bound in bounds.items()],
        observables={"F": written(dict.fromkeys(PROBES, 1))},
    )
    rows, signs = reduced_basis(m, groups, inside, 1)
    for series, wanted in (
        (result.hamiltonian, expected.hamiltonian),
        (result.observables["F"], expected.observable([sum(map(m, PROBES))])),
    ):
        for operator, matrix in zip(series, wanted, strict=True):
            found = operator.to_matrix(1) * np.outer(signs, signs)
            np.testing.assert_allclose(found, matrix[np.ix_(rows, rows)], rtol=1e-9, atol=1e-9)
