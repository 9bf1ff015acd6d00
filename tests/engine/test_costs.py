"""What keeps large jobs quick, guarded by counts of terms and not by the clock."""

import re
import subprocess
from itertools import combinations_with_replacement
from random import Random

import numpy as np
import pytest
import scipy.sparse

import kato_form
from kato_form.form.buffers import setup_lines
from kato_form.form.discovery import find_form
from kato_form.form.settings import Settings
from kato_form.input.loading import build_system
from kato_form.input.polynomials import Multiplier
from kato_form.programs.plans import plan_run
from kato_form.programs.request import Request

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")


def statistics(folder, source, order, algorithm="auto", **options):
    """The terms that FORM generates in all, and the most bytes that a term takes on average."""
    plan = plan_run(build_system(source, order, **options), Request(order, algorithm=algorithm))
    text = plan.plain_text().replace("Off statistics;", "On statistics;")
    (folder / "counted.frm").write_text(setup_lines(plan.program) + text)
    command = [find_form(Settings()), "-w0", "counted.frm"]
    printed = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    pattern = r"Generated terms = +(\d+)\n.*Terms in output = +(\d+)\n.*Bytes used += +(\d+)"
    rows = [tuple(map(int, row)) for row in re.findall(pattern, printed)]
    return sum(row[0] for row in rows), max(size / kept for _, kept, size in rows if kept > 500)


def force_field(modes):
    random, places = Random(1), range(1, modes + 1)
    terms = [f"{random.uniform(1000, 3000):.5f}*(p{j}^2 + q{j}^2)/2" for j in places]
    for degree in (3, 4):
        for indices in combinations_with_replacement(places, degree):
            product = "*".join(f"q{j}" for j in indices)
            terms.append(f"alpha^{degree - 2}*{random.uniform(1, 9):.3f}*{product}")
    return " + ".join(terms)


def test_a_molecule_meets_few_pairs_and_keeps_its_numbers_short(tmp_path):
    text = force_field(9)
    cubic = len(build_system(text, 1).hamiltonian[1])
    generated, size = statistics(tmp_path, text, 2)
    assert generated < 15 * cubic
    assert size < 150


def test_a_ring_costs_in_proportion_to_its_sites(tmp_path):
    def ring(n):
        return f"sum(j, 1, {n}, (1 + j/1009)*(p[j]^2 + q[j]^2)/2 + alpha*q[j]^2*q[j % {n} + 1])"

    small, large = (statistics(tmp_path, ring(n), 4)[0] for n in (10, 30))
    assert large < 3.3 * small


def test_a_dense_matrix_at_order_two_costs_a_few_terms_for_each_entry(tmp_path):
    generated, _ = statistics(tmp_path, (np.arange(60), np.ones((60, 60), int)), 2)
    assert generated < 16 * 60**2


def test_a_large_sparse_matrix_is_never_made_dense():
    """A chain with the hopping 1 in a field: only its end is shifted, by −α² + α⁴/2."""
    size = 2500
    hopping = scipy.sparse.diags([1, 1], [-1, 1], shape=(size, size), dtype=int)
    result = kato_form.block_diagonalize((np.arange(size), hopping), 4, subspace=[0], workers=1)
    assert [2 * x for x in kato_form.level_series(result, 0)] == [0, 0, -2, 0, 1]


def test_too_many_states_are_refused_before_any_entry_is_read():
    with pytest.raises(kato_form.InputError, match="2001 states"):
        build_system((range(2001), [[None]]), 2)


def test_too_large_a_product_is_refused_before_it_is_begun(monkeypatch):
    spent, spend = [], Multiplier._spend
    monkeypatch.setattr(Multiplier, "_spend", lambda *x: (spend(*x), spent.append(1)))
    with pytest.raises(kato_form.InputError, match="too large"):
        build_system("(p^2 + q^2)/2 + alpha*(q + p)^100*(q - p)^100*(q + p)^100", 1)
    assert len(spent) < 50_000


@pytest.mark.parametrize("base", ["q + 2*p", "a + 3*ad + 1", "a1 - I*ad2 + a2/3 + ad1"])
@pytest.mark.parametrize("classical", [False, True])
def test_a_power_by_wicks_theorem_is_the_plain_product(base, classical):
    modes = "ad1*a1 + 2*ad2*a2" if "a1" in base else "ad*a" if "a" in base else "p^2 + q^2"
    observables = {"power": f"({base})^7", "product": "*".join([f"({base})"] * 7)}
    system = build_system(f"{modes} + alpha", 0, observables=observables, classical=classical)
    assert system.observables["power"] == system.observables["product"]
