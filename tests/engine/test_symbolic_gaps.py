"""Many symbolic frequencies, whose gaps FORM keeps apart."""

from fractions import Fraction

import kato_form

SIZE = 30
RING = f"sum(j, 1, {SIZE}, w[j]*ad[j]*a[j] + alpha*g*(ad[j]^2*a[j%{SIZE}+1] + h.c.))"


def test_a_ring_has_the_shifts_of_the_textbook_formula(tmp_path):
    path = tmp_path / "ring.json"
    kato_form.block_diagonalize(RING, 2).save(path)
    assert path.stat().st_size < 100_000
    w = [Fraction(100 + j * j, 97) for j in range(SIZE)]
    n = [j * j % 5 for j in range(SIZE)]
    # a†² b takes (n, m) to (n + 2, m − 1), and its conjugate to (n − 2, m + 1).
    expected = sum(
        (n[j] * (n[j] - 1) * (n[k] + 1) - (n[j] + 1) * (n[j] + 2) * n[k]) / (2 * w[j] - w[k])
        for j, k in ((j, (j + 1) % SIZE) for j in range(SIZE))
    )
    shift = kato_form.level_series(kato_form.load(path), tuple(n))[2]
    assert shift.subs({"g": 1} | {f"w{j + 1}": x for j, x in enumerate(w)}) == expected


def test_three_frequencies_give_the_same_low_orders_in_a_long_run():
    system = "w*ad*a + W1*sz1/2 + W2*sz2/2 + alpha*g*(a + ad)*(sx1 + sx2)"
    short, long = (kato_form.block_diagonalize(system, n).hamiltonian for n in (4, 6))
    assert long.truncated(4) == short and str(long[2]) == str(short[2])


def test_two_frequencies_give_partial_fractions():
    second = kato_form.block_diagonalize("rabi", 2).hamiltonian[2]
    assert "g**2/(W + w) + g**2/(W - w)" in map(str, second.coefficients.values())
