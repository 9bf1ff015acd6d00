"""Random interacting systems against perturbation theory on their matrices, poles included."""

from functools import cached_property
from itertools import product

import numpy as np
import pytest
from interacting.drawn import LEVELS, Drawn, seeds
from modes.matrices import Perturbation

import kato_form

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")


class Expected:
    def __init__(self, drawn, method):
        self.drawn, self.method = drawn, method
        self.exact = self.solved(drawn.matrices[0])
        energies = drawn.matrices[0].diagonal().real
        self.poles = ~drawn.kept & (abs(energies[:, None] - energies) < 1e-9)
        one, two = (x.astype(float) for x in drawn.moves)
        self.steps = [np.eye(len(one)), np.eye(len(one)) + one]
        for _ in range(drawn.order):
            self.steps.append(self.steps[-1] + one @ self.steps[-1] + two @ self.steps[-2])

    def solved(self, h0):
        drawn = self.drawn
        found = Perturbation([h0, *drawn.matrices[1:]], drawn.order, self.method, drawn.kept)
        return {
            "H": [drawn.kept * x for x in found.hamiltonian],
            "G": found.generator,
            "observable": found.observable([drawn.probe[1]]),
            "integral": found.integral([drawn.probe[1]]),
        }

    @cached_property
    def limit(self):
        """Every series as the blocks that meet at a pole approach each other."""
        labels = self.drawn.labels
        shares = np.zeros(len(labels))
        for label in np.unique(labels):
            taken = shares[self.poles[labels == label].any(axis=0)]
            shares[labels == label] = min(set(range(1, len(labels) + 1)) - set(taken))
        # Powers of two keep the small gaps exact, where large terms must cancel.
        near, far = (
            self.solved(self.drawn.matrices[0] + np.diag(x * shares)) for x in (2**-10, 2**-9)
        )
        return {name: 2 * np.array(near[name]) - np.array(far[name]) for name in near}

    def reaches_a_pole(self, name, order, rows):
        steps = self.steps[order + (name == "G")]
        near = steps[:, rows].any(axis=1)
        if name == "H":
            starts = near & self.drawn.kept[:, rows].any(axis=1)
        else:
            if name != "G":
                near = near | (steps @ self.drawn.probe[2] @ near > 0)
            starts = near
        return (self.poles & (steps > 0))[np.ix_(starts, near)].any()

    def check(self, name, order, operator, levels):
        rows, signs = self.drawn.basis(levels)
        near_pole = self.reaches_a_pole(name, order, rows)
        label = f"{name}[{order}], {levels}: {self.drawn.text} {self.drawn.options}"
        cut = [] if isinstance(operator, kato_form.MatrixOperator) else [list(levels) or 1]
        try:
            found = operator.to_matrix(*cut) * np.outer(signs, signs)
        except kato_form.InputError as error:
            assert near_pole and "pole" in str(error), f"{error}: {label}"
            return
        # Near a pole a value must be the limit, and a vanishing denominator leaves none.
        series, tolerance = (self.limit, 1e-2) if near_pole else (self.exact, 1e-8)
        wanted = series[name][order][np.ix_(rows, rows)]
        tolerance *= max(1, abs(found).max())
        np.testing.assert_allclose(found, wanted, rtol=0, atol=tolerance, err_msg=label)


@pytest.mark.parametrize("seed", seeds(10))
def test_a_system_equals_its_matrix(seed, tmp_path):
    drawn = Drawn(seed)
    method = drawn.random.choice(["kato", "schrieffer-wolff"])
    expected = Expected(drawn, method)
    options = dict(drawn.options)
    # Far from the diagonal, the denominators of free bosons soon grow too many for a quick test.
    if drawn.order + len(drawn.free_bosons()) <= 3 + bool(drawn.groups) or not drawn.free_bosons():
        options["observables"] = {"F": drawn.probe[0]}
        if not drawn.groups:
            options |= {"generator": True, "integrals": {"F": drawn.probe[0]}}
    try:
        result = kato_form.block_diagonalize(
            drawn.text, drawn.order, method=method, workers=1, **options
        )
        result.save(tmp_path / "result.json")
        assert kato_form.load(tmp_path / "result.json") == result
        result = result.subs(drawn.values) if drawn.values else result
    except kato_form.InputError as error:
        may_refuse = drawn.numbers == "symbols" or drawn.groups
        coupled = (expected.poles & (expected.steps[drawn.order] > 0)).any()
        assert may_refuse and coupled, f"{error}: {drawn.text} {options} {drawn.values}"
        return
    found = {"H": result.hamiltonian}
    if "observables" in options:
        found["observable"] = result.observables["F"]
    if "generator" in options:
        found |= {"G": result.generator, "integral": result.integrals["F"]}
    for name, series in found.items():
        assert len(series) == len(expected.exact[name])
        for levels in product(range(1, LEVELS + 1), repeat=len(drawn.free_bosons())):
            for order, operator in enumerate(series):
                expected.check(name, order, operator, levels)
