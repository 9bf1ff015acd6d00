"""Products without signs, LaTeX, sums and h.c., against the same formulas typed in full."""

import random
import re
from contextlib import suppress

import pytest

from kato_form.errors import InputError
from kato_form.input.constants import parse_scalar
from kato_form.input.grammar import parse, parse_rows
from kato_form.input.loading import build_system


def shape(node):
    """A tree without places and hats, and with products in products joined."""
    children = []
    for child in map(shape, node.children):
        children += child[2:] if child[0] == node.kind == "product" else [child]
    return (node.kind, node.value, *children)


def read(text):
    return shape(parse(text, "H"))


def table(text):
    return [re.split(r"\s+=>\s+", line.strip()) for line in text.strip().splitlines()]


SAME = table(r"""
    2 g a†a (b + b†)   =>  2*g*a†*a*(b + b†)
    2g + 2(a + ad) + (a+ad)(b+bd)  =>  2*g + 2*(a + ad) + (a+ad)*(b+bd)
    g (a + ad) + a†(b + b†) - q^2 p^2  =>  g*(a + ad) + a†*(b + b†) - q^2*p^2
    ħω a†a + ½ m ω² x²  =>  hbar*ω*a†*a + ½*m*ω^2*x^2
    g [a + ad] + g*[a + ad]  =>  g*(a + ad) + g*(a + ad)
    2e3 + 2e-3*x + 1e-3 g + 2EJ  =>  2000 + 0.002*x + 0.001*g + 2*EJ
    m w^2 q^2/2 + (1/2) m + q^(2)m  =>  m*w^2*q^2/2 + 1/2*m + q^2*m
    2 cos(q) sin(q) + √2 g + 2 conj(g) a  =>  2*cos(q)*sin(q) + sqrt(2)*g + 2*conj(g)*a
    1/a†a + gJ*q^{4}  =>  1/a†*a + gJ*q^4
    H = g^* a + hc + N + sum  =>  conj(g)*a + hc + N + sum
    σ₊ a + σ⁻ a† + σ_+ + sigma_- a  =>  sigma_p*a + sigma_m*a† + sigma_p + sigma_m*a
    σ₁⁺σ₋₂ + σ⁻² + σ+ a  =>  sigma_p1*sigma_m2 + σ⁻² + σ + a
    sum(j, 1, 2, sx[j]*sx[j+1])  =>  sx1*sx2 + sx2*sx3
    sum(j, 1, 3, s[j] s[j%3 + 1] s[mod(j-2, 3)])  =>  s1*s2*s2 + s2*s3*s0 + s3*s1*s1
    sum(i, 1, 3, sum(j, i+1, 3, J[i] c_[2j]))  =>  (J1*c_4 + J1*c_6) + J2*c_6 + 0
    sum(j, 1, 2, (-1)^j cos(2*pi*j/8))  =>  (-1)^1*cos(2*pi*1/8) + (-1)^2*cos(2*pi*2/8)
    g + sum(j, 0, -1, a[j-1]) + 2 sum(j, 1, 1, 2j)  =>  g + 0 + 2*2*1
    sum(k, 3, 3, atom[k][0,k-1] N(b[k]) |k><0|)  =>  atom3[0,2]*N(b3)*|3><0|
    \frac{p^2}{2m} + \tfrac12 x + \dfrac\hbar2  =>  p^2/(2*m) + 1/2*x + hbar/2
    {1 \over 2} q + \sqrt2 g + \sqrt[3]{x}  =>  1/2*q + sqrt(2)*g + x^(1/3)
    a^\dagger{}^2 + c^{}_1 + \cos{\phi}  =>  a†^2 + c_1 + cos(phi)
    2gJ ab^\dagger q^2m  =>  2*g*J*a*b†*q^2*m
    a^{\dagger 2} + a^{2\dagger} + {a^\dag}^2 + a^{†}  =>  a†^2 + (a^2)† + a†^2 + a†
    a_1^\dagger a^\dagger_1 {\hat a}_1^{\dagger} \hat{a_1}  =>  a_1†*a_1†*a_1†*a_1
    \omega_c\omega_{1}\alpha\varphi\Phi_0  =>  omega_c*omega_1*alpha*varphi*Phi_0
    g_{\rm eff} g_\mathrm{eff} g_{\text{eff}} g_{eff}  =>  g_eff*g_eff*g_eff*g_eff
    \sigma_x\sigma_+\sigma^+\sigma_-\sigma^{z}  =>  sigma_x*sigma_p*sigma_p*sigma_m*sigma_z
    \sigma_1^x \sigma^x_1 \sigma_x^{(1)} S_z^2  =>  sigma_x1*sigma_x1*sigma_x1*S_z^2
    \sum_{j=3}^{4} S_j^z \sigma_z^j + g  =>  (S_z3*sigma_z3 + S_z4*sigma_z4) + g
    \sum^2_{i=1}\sum_{j=2}^{2} J_{ij} (-1)^i  =>  J_1_2*(-1)^1 + J_2_2*(-1)^2
    \sum_{j=1}^2 a_{j \bmod 2 + 1} b_{2j+1} \omega_{cj}  =>  a_2*b_3*omega_c1 + a_1*b_5*omega_c2
    \cos\phi + \cos^2(q) + \sin\theta\cos\hat q  =>  cos(phi) + cos(q)^2 + sin(theta)*cos(q)
    \operatorname{cos}{\left(q \right)} + \ln 2  =>  cos(q) + log(2)
    i e^{-i\phi} g^* g^{\ast} + 2e  =>  I*exp(-I*phi)*conj(g)*conj(g) + 2*e
    $\hat H = g\big(a + b\big) \times \left\{ c \cdot d \right\},$  =>  g*(a + b)*c*d
    H_{\rm JC} &= a \, b \nonumber \\ &\quad + 1.5 \times 10^{-3}.  =>  a*b + 1.5*10^-3
    |0\rangle\langle 2| + g\ket{0}\bra{2}  =>  |0><2| + g*|0><2|
    \chi N(a) N(\hat b_1)^2 + N(a + b)  =>  chi*N(a)*N(b_1)^2 + N*(a + b)
    K(a^\dagger a)^2 + ω \omega  =>  K*(a†*a)^2 + omega*omega
    (a + \text{h.c.}) + (b - \mathrm{H.c.}) + {\rm h.c.}  =>  (a + h.c.) + (b - H.c.) + h. c.
""")
PAPERS = table(r"""
    H_{\mathrm{R}}=\hbar\omega a^{\dagger}a+g\sigma_{x}(a+a^{\dagger})+\Delta\sigma_{z}
    hbar*omega*a†*a + g*sigma_x*(a + a†) + Delta*sigma_z
    \frac{\hbar\Omega}{2}\left(\hat{a}\hat{\sigma}_{+}+\hat{a}^{\dagger}\hat{\sigma}_{-}\right)
    hbar*Omega/2*(a*sigma_p + a†*sigma_m)
    \omega_0 J_z + \frac{\lambda}{\sqrt{2j}} (a^\dagger + a)(J_+ + J_-)
    omega_0*J_z + lambda/sqrt(2*j)*(a† + a)*(J_p + J_m)
    -J\sum_{i=1}^{2}\left(\sigma^z_i\sigma^z_{i+1} + g\sigma^x_i\right)
    -J*sum(i, 1, 2, sigma_z[i]*sigma_z[i+1] + g*sigma_x[i])
    -t\sum_{j=1}^{2}(c^\dagger_{j\uparrow} c^{\phantom\dagger}_{j+1,\uparrow} + \text{H.c.})
    -t*sum(j, 1, 2, c_up[j]†*c_up[j+1] + h.c.)
    \hat H = 4E_C(\hat n-n_g)^2-E_J\cos\hat\varphi.
    4*E_C*(n - n_g)^2 - E_J*cos(varphi)
    -\hbar\Delta\hat a^\dagger\hat a-\hbar g_0\hat a^\dagger\hat a(\hat b+\hat b^\dagger)
    -hbar*Delta*a†*a - hbar*g_0*a†*a*(b + b†)
    \begin{equation}\mathcal{H}=\frac{K}{2}\hat{a}^{\dagger2}\hat{a}^2\label{kerr}\end{equation}
    K/2*a†^2*a^2
""")
REFUSED = table(r"""
    p^2/2m  =>  write p^2/(2*m) or (p^2/2)*m  =>  m
    1/2 m  =>  write 1/(2*m) or (1/2)*m  =>  m
    q^2m  =>  write q^(2*m) or (q^2)*m  =>  m
    √2g  =>  write √(2*g) or (√2)*g  =>  g
    2 g/a†a  =>  two readings  =>  a
    V(q)  =>  write V*(...)  =>  V
    V (q)  =>  write V*(q)  =>  (
    a†(t)  =>  two readings  =>  (
    2 3  =>  write *3 for a product, or 23  =>  3
    q 2  =>  or q2  =>  2
    2½  =>  (2 + ½)  =>  ½
    0.51(2)  =>  two readings  =>  (
    1E  =>  two readings  =>  E
    2E1 q  =>  2*E1*q  =>  q
    1+2j  =>  2*I  =>  j
    1.5d-3  =>  1e-3  =>  d
    1_000  =>  two readings  =>  _000
    cos q  =>  write cos(...)  =>  cos
    erf (2*q)  =>  not read as a function  =>  (
    frac{1}{2}  =>  lost its backslash  =>  frac
    omega hat a  =>  lost its backslash  =>  hat
    E = q  =>  right-hand side  =>  =
    g[a+ad]  =>  not the index of a sum  =>  a
    sum(j, 1, L, q[j])  =>  not the index of a sum  =>  L
    sum(j, 0, 2, q[j-1])  =>  -1 at j = 0  =>  j-1
    sum(j, 1, 2, q[j+1%2])  =>  two readings  =>  %
    sum(j, 1, 2, q[j%0])  =>  positive divisor  =>  j%0
    sum(j, 1, 2, q[j/2])  =>  whole numbers  =>  /
    sum(j, 1, 2, q_j)  =>  write q_[j]  =>  q_j
    sum(j, 1, 2, q [j+1])  =>  two readings  =>  [
    sum(j, 1, 2, a†[j])  =>  a[1]†  =>  [
    sum(j, 1, 2, sum(j, 1, 2, q))  =>  outer sum  =>  j
    sum(j, 1, 999999, q)  =>  limit  =>  sum(j, 1, 999999, q)
    J1[2] + J[12]  =>  both read as J12  =>  J[12]
    N(a + b)  =>  one mode  =>  N
    h.c. + a  =>  term of its own  =>  h.c.
    a + 2 h.c.  =>  term of its own  =>  h.c.
    a + h.c.*g  =>  factor  =>  h.c.
    a + h.c. + h.c.  =>  no term  =>  h.c.
    |g|^2  =>  conj(g)  =>  g
    \hbar^2/2m  =>  two readings  =>  m
    \lambda V\left(q\right)  =>  function or a product  =>  (
    \lambda V{\left(q\right)}  =>  function or a product  =>  {
    \mathrm{Ai}(x + y)  =>  function or a product  =>  (
    \cos\omega t  =>  two readings  =>  t
    \cos{\omega}t  =>  two readings  =>  t
    \cos{x}^2  =>  two readings  =>  2
    \sum_{j=1}^2 a[j+1]  =>  two readings  =>  [
    sigma_+x  =>  a sum with spaces  =>  x
    \cos\phi/2  =>  two readings  =>  \cos\phi
    \cos^{-1} x  =>  positive power  =>  \cos^{-1}
    \lambda q^10  =>  ^{10}  =>  0
    \sum_{j=1}^12 q_j  =>  ^{12}  =>  2
    \sum_j q_j  =>  both limits  =>  \sum_j
    \sum_{j=1}^2 a_j + b_j  =>  outside its sum  =>  j
    \sum_{j=1}^2 g_{2j}  =>  two readings  =>  j
    \sum_{i=1}^2 g_{int}  =>  two readings  =>  i
    \sum_{i=1}^2 e^{i\phi}  =>  imaginary unit  =>  i
    \frac{e^2}{C}  =>  two readings  =>  e^2
    \chi^{(3)}  =>  two readings  =>  (
    \sigma_z^1  =>  two readings  =>  1
    \omega a^+ a  =>  two readings  =>  +
    \omega_+ + \omega_p  =>  both read as omega_p  =>  \omega_p
    \frac{L^2}{2I}  =>  constant  =>  I
    \omega ad a  =>  \mathrm{ad}  =>  ad
    omega_{c} q  =>  write \omega  =>  omega
    \alpha*EJ  =>  \mathrm{EJ}  =>  EJ
    \alpha{a + b}  =>  hides them  =>  {a + b}
    2\frac12  =>  two readings  =>  \frac
    (a + b) \qquad (3)  =>  two readings  =>  (
    a \\ b  =>  line break  =>  b
    a - \\ - b  =>  both sides  =>  -
    \foo a  =>  \foo is not read  =>  \foo
""")


@pytest.mark.parametrize(
    ("text", "full"), SAME + [a + b for a, b in zip(PAPERS[::2], PAPERS[1::2], strict=True)]
)
def test_a_spelling_gives_the_tree_of_the_full_form(text, full):
    assert read(text) == read(full)


@pytest.mark.parametrize(("text", "cause", "place"), REFUSED)
def test_a_refusal_names_the_cause_and_the_place(text, cause, place):
    with pytest.raises(InputError) as error:
        read(text)
    message, line, carets = str(error.value).split("\n")
    assert cause in message
    assert line[carets.index("^") : len(carets)] == place


@pytest.mark.parametrize("text", ["w q^2\n g q^4", "(a + b)\n(c + d)", "w a†\n g a", "\\chi\n q"])
def test_a_line_break_is_no_product(text):
    with pytest.raises(InputError, match=r"line 2.*sign is missing"):
        read(text)


@pytest.mark.parametrize(
    "text", ["\frac{1}{2}", "\alpha*q", "\beta", "g \tau", "2*\rho q", "\\chi+\varphi", "\\chi+\nu"]
)
def test_backslashes_eaten_by_double_quotes(text):
    with pytest.raises(InputError, match="single quotes"):
        read(text)


def test_the_new_nodes():
    a, b, c = (("name", name) for name in "abc")
    assert read("atom[0,2]") == ("entry", ("atom", 0, 2))
    assert read("|0⟩⟨2|") == ("entry", ("", 0, 2))
    assert read("N(b)") == ("quanta", None, b)
    assert read("a - b - h.c.") == ("plus_adjoint", -1, a, ("negative", None, b))
    assert read("a + b + h.c. + c") == ("sum", None, ("plus_adjoint", 1, a, b), c)
    assert read("a + h.c. + b + h.c.") == ("sum", None, *(("plus_adjoint", 1, x) for x in (a, b)))
    assert read("sum(j, 1, 2, a) + h.c.") == ("plus_adjoint", 1, ("sum", None, a, a))


@pytest.mark.parametrize(
    "text", ["I*(a†b - h.c.) + c", "(a + b) - c + h.c.", "N(b[2])^2 s[1][0,2] |1><0|", "â + h.c."]
)
def test_the_new_nodes_are_spelled_back(text):
    assert read(parse(text, "H").spelled()) == read(text)


@pytest.mark.parametrize("text", ["â*g", "a\u0302 g", r"\hat a g", r"\widehat{a}g", r"â\,g"])
def test_a_hat_is_remembered(text):
    for tree in (parse(text, "H"), parse(parse(text, "H").spelled(), "H")):
        assert {k: node.domain for k, node in tree.names().items()} == {"a": "hatted", "g": ""}


def test_rows():
    rows = parse_rows("[[0, 2 g], [g*[1 + 1], J[1]]]", "M")
    assert [[*map(shape, row)] for row in rows] == [
        [read("0"), read("2*g")],
        [read("g*(1 + 1)"), read("J1")],
    ]
    assert shape(parse_rows(r"[[0, \omega], [1, 0]]", "M")[0][1]) == read("omega")


@pytest.mark.parametrize(
    ("text", "full"),
    [
        ("ħω (a†a + ½) + α g (a + a†)⁴", "hbar*ω*(ad*a + 1/2) + alpha*g*(a + ad)^4"),
        (
            r"\hat H = \frac{\hat p^2}{2m} + \frac12 m\omega^2\hat x^2 + \alpha\lambda\hat x^4",
            "p^2/(2*m) + m*omega^2*x^2/2 + alpha*lambda*x^4",
        ),
        (
            r"\sum_{j=1}^2 \omega_j a_j^\dagger a_j - \alpha g a_1^\dagger a_1(a_2 + a_2^\dagger)",
            "omega_1*ad1*a1 + omega_2*ad2*a2 - alpha*g*ad1*a1*(a2 + ad2)",
        ),
        ("sum(j, 1, 2, j a[j]†a[j] + alpha q[j]^3)", "ad1*a1 + 2*ad2*a2 + alpha*(q1^3 + q2^3)"),
    ],
)
def test_whole_hamiltonians(text, full):
    found, expected = (build_system(x, 2, kind="hamiltonian").hamiltonian for x in (text, full))
    assert found == expected


def spellings(generator, depth):
    """One random expression: in full, without signs, and in LaTeX."""
    if not depth:
        return generator.choice(
            [("g",) * 3, ("omega_c", "omega_c", r"\omega_c "), ("J_12", "J_[12]", "J_{12}")]
        )
    x, y = (spellings(generator, generator.randrange(depth)) for _ in "xy")
    forms = generator.choice(
        [
            ("(@+#)", "(@ + #)", r"\left(@+#\right)"),
            ("(@-3*#)", "(@ - 3#)", "[@-3#]"),
            ("@*(#+2)", "@ (# + 2)", "@(#+2)"),
            ("@*(#)^2", "@*(#)²", r"@\cdot(#)^2"),
            ("(@)/(#^2+7)", "((@)/(#^2 + 7))", r"\frac{@}{#\cdot 1+7}"),
            ("g^2*@", "g^2 @", "g^2@"),
            ("(@+2*@)", "sum(k, 1, 2, k*@)", r"(\sum_{k=1}^2 k\cdot @)"),
        ]
    )
    index = "ijklmn"[depth]
    forms = [re.sub(r"\bk\b", index, form).replace("#^2", "#*1") for form in forms]
    return tuple(f.replace("@", a).replace("#", b) for f, a, b in zip(forms, x, y, strict=True))


def test_random_expressions_have_one_value_in_all_spellings():
    generator, accepted = random.Random(1), 0
    for _ in range(200):
        full, *others = spellings(generator, 4)
        for text in others:
            try:
                value = parse_scalar(text + r"\," * (text is others[1]))
            except InputError as error:
                assert "two readings" in str(error)
                continue
            accepted += 1
            assert value == parse_scalar(full), text
    assert accepted > 360


def test_garbage_gives_a_tree_or_a_message():
    pieces = [*"aejiNH012.,+-*/^_()[]{}{}|<>%=†²½√σ₊₁⁻ \n\t\u0302", "h.c.", "sum(j,1,2,", "mod("]
    latex = r"""\frac \hat \sqrt \cos \sum \sum_{j=1}^2 \sigma \dagger \ket \bra \over \rm \text
        \left \\ \{ \} \uparrow \phantom{a} \mathcal \bmod _{ ^{ {} \ """.split()  # noqa: SIM905
    generator = random.Random(2)
    seeds = [row[0] for row in SAME + PAPERS + REFUSED]
    for k in range(6000):
        words = list(generator.choice(seeds)) if k % 2 else []
        for _ in range(generator.randint(1, 2 if words else 7)):
            at = generator.randint(0, len(words))
            words[at : at + generator.randrange(2)] = [
                generator.choice(pieces + latex * (k % 3 > 0))
            ]
        with suppress(InputError):
            parse("".join(words), "H").spelled()


@pytest.mark.parametrize(
    ("opening", "closing"),
    [("{", "}"), (r"\hat", " "), (r"\sqrt{", "}"), ("2^{", "}"), (r"\cos", " "), ("a (", ")")],
)
def test_deep_nesting_is_refused(opening, closing):
    with pytest.raises(InputError, match="nested too deeply"):
        read(r"\chi + " + opening * 500 + " q" + closing * 500)
