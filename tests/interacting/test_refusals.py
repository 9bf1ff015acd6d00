"""Input that cannot be used gets one message, which names the cause and the way out."""

import pytest
from support import cli_error

import kato_form

KERR = "w*N(a) + d*N(a)*(N(a) - 1)/2 + v*N(b) + g*(a†*b + h.c.)"
# |1,1> and |2,0> have one energy.
ROUND = {"w": 5, "d": -1, "v": 4}
MATRIX = ([0, 0, 1], [[0, 1, 1], [1, 0, 1], [1, 1, 0]])


def refusal(system, **options):
    with pytest.raises(kato_form.InputError) as caught:
        kato_form.block_diagonalize(system, 2, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("subspace", "cause"),
    [
        ("c=0", "no mode"),
        ("x=0", "no mode"),
        ("p=0", "no mode"),
        ("w=0", "no mode"),
        ("a", "must compare"),
        ("a*b=0", "sum of quanta"),
        ("a=1.5", "whole numbers"),
        ("a[j]=0", "they are a, b"),
        ("a>=1", "do not limit the quanta of a"),
        ("a=b", "do not limit the quanta of a, b"),
        ("a<0", "no state"),
        (["a=0", "a=1"], "no state"),
        ("a<=2000", "over 2000 states"),
    ],
)
def test_a_wrong_condition(subspace, cause):
    assert cause in refusal(KERR, small="g", subspace=subspace)


@pytest.mark.parametrize(
    ("subspace", "cause"),
    [("3", "0 to 2"), ("0..2", "every row"), ("a=0", "rows"), ("0", "|0> and |1>")],
)
def test_wrong_rows(subspace, cause):
    assert cause in refusal(MATRIX, subspace=subspace)


def test_a_degenerate_state_outside():
    message = refusal(KERR, small="g", parameters=ROUND, subspace="a,b<=1")
    assert "|a=1,b=1> and |a=2,b=0>" in message


@pytest.mark.parametrize("subspace", [None, "a<=1"])
@pytest.mark.parametrize(
    ("options", "advice"),
    [({"method": x}, "kato or schrieffer-wolff") for x in ("magnus", "van-vleck")]
    + [({"algorithm": x}, "bloch") for x in ("flow", "explicit", "triangle", "projector")],
)
def test_a_choice_that_cannot_apply(options, advice, subspace):
    assert advice in refusal(KERR, small="g", subspace=subspace, **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"generator": True}, "leave out --subspace"),
        ({"integrals": {"n": "N(a)"}}, "leave out --subspace"),
        ({"resonances": ["a=b"]}, "no resonances"),
    ],
)
def test_what_a_subspace_cannot_give(options, cause):
    assert cause in refusal(KERR, small="g", subspace="a<=1", **options)


@pytest.mark.parametrize(
    "options", [{"algorithm": "bloch"}, {"method": "schrieffer-wolff"}, {"subspace": "a1=0"}]
)
def test_there_is_no_classical_limit(options):
    assert "classical" in refusal("henon", classical=True, **options)


def test_a_state_at_a_pole_has_no_value():
    second = kato_form.block_diagonalize(KERR, 2, small="g").subs(ROUND | {"g": 1}).hamiltonian[2]
    # |1,0> is 1 above |0,1>, and |0,n> goes to |1,n-1> with the amplitude √n.
    assert second.to_matrix([2, 1]).diagonal().tolist() == [0, 1]
    assert second.to_matrix([1, 3]).diagonal().tolist() == [0, -1, -2]
    for levels in ([2, 2], [3, 1]):
        with pytest.raises(kato_form.InputError, match="pole"):
            second.to_matrix(levels)


def test_a_wrong_subspace_in_a_file(tmp_path):
    path = tmp_path / "kerr.toml"
    path.write_text(f'hamiltonian = "{KERR}"\nsmall = "g"\nsubspace = "a>1"\n', "utf-8")
    message = cli_error("run", "--system", path, "--order", 2)
    assert message.count("Error") == 1 and "do not limit the quanta of a" in message
