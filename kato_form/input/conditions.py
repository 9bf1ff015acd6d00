"""The conditions of `--subspace`, as users write them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import inf, prod
from operator import mul
from typing import NamedTuple

from kato_form.errors import InputError
from kato_form.input.declarations import listed_names, place_of
from kato_form.input.grammar import parse
from kato_form.input.limits import MAX_MATRIX_SIZE
from kato_form.input.resonances import linear_form
from kato_form.input.tree import Node
from kato_form.modes.space import Space, State
from kato_form.systems.subspace import Group, Subspace

_RELATION = re.compile(r"(<=|>=|==|[=<>≤≥])")
_EXAMPLE = "as in c=0, a<=1, u1+d1=1 or u[j]+d[j]=1"


class Condition(NamedTuple):
    """least ≤ Σ weight × quanta ≤ most, with the weights by place."""

    weights: dict[int, Fraction]
    least: Fraction | float
    most: Fraction | float


def read_subspace(sources: Iterable[object], space: Space) -> Subspace | None:
    """Each source is None, one condition, several of them, or a matrix's rows as numbers."""
    items: list[str] = []
    for given in (x for x in sources if x is not None):
        own = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        are_rows = own and all(hasattr(x, "__index__") for x in own)
        items += [",".join(map(str, own))] if are_rows else map(str, own)
    if not items:
        return None
    if space[0].blocks_by == "rows":
        return _rows(items, space)
    texts = [piece for item in items for piece in _pieces(item)]
    conditions = [
        x for text in texts for member in _family(text, space) for x in _read(member, space)
    ]
    groups: list[Group] = []
    for tied in _tied(conditions):
        places = tuple(sorted({k for condition in tied for k in condition.weights}))
        states = tuple(_solutions(tied, places, space))
        if not states:
            raise InputError(f"no state meets the conditions on {_listed(places, space)}")
        if len(states) < prod(space[k].size or inf for k in places):
            groups.append(Group(_name(places, space, groups), places, states))
    if not groups:
        raise InputError(f"the subspace {', '.join(texts)} leaves out no state")
    return Subspace(space, tuple(groups), tuple(texts))


def _rows(items: Sequence[str], space: Space) -> Subspace:
    """0,1,4..7, or row<=3."""
    size = space[0].size or 0
    rows = set(range(size))
    for text in (item.strip("[]() ") for item in items):
        listed = re.sub(r"^rows?\s*=\s*", "", text).replace(" ", "").split(",")
        ranges = [re.fullmatch(r"(\d{1,6})(?:\.\.(\d{1,6}))?", word) for word in listed]
        if all(ranges):
            chosen = {n for x in ranges if x for n in range(int(x[1]), int(x[2] or x[1]) + 1)}
            if max(chosen, default=0) >= size:
                raise InputError(f"the subspace {text[:60]}: the rows are 0 to {size - 1}")
        elif re.search(r"\brows?\b", text):
            conditions = list(_read(re.sub(r"\brows?\b", "a", text), space))
            chosen = {row for (row,) in _solutions(conditions, (0,), space)}
        else:
            raise InputError(f"a matrix's subspace is rows, as in 0,1 or 0..3, not {text[:60]!r}")
        rows &= chosen
    if not 0 < len(rows) < size:
        raise InputError(f"the subspace holds {'every' if rows else 'no'} row")
    states = tuple((row,) for row in sorted(rows))
    return Subspace(space, (Group("", (0,), states),), (",".join(map(str, sorted(rows))),))


def _pieces(text: str) -> Iterator[str]:
    """A comma after a whole condition starts another one."""
    start = 0
    for comma in re.finditer(r",|$", text):
        piece = text[start : comma.start()]
        if not comma[0] or (_RELATION.search(piece) and piece.count("(") == piece.count(")")):
            yield piece.strip()
            start = comma.end()


def _family(text: str, space: Space) -> list[str]:
    """a,b<=1 and s1..s8=0 hold for each mode, and u[j]+d[j]=1 for each j that names modes."""
    first, *rest = _RELATION.split(text, maxsplit=1)
    if re.fullmatch(r"[\w\s]+((,|\.\.)[\w\s]+)+", first):
        return [name + "".join(rest) for name in listed_names(first)]
    indexed = re.findall(r"(\w+)\[\s*([^\W\d]+)\s*([-+]\s*\d{1,3})?\s*\]", text)
    indexed = [x for x in indexed if not re.search(rf"sum\(\s*{x[1]}\b", text)]
    if not indexed:
        return [text]
    numbers = sorted({int(suffix) for name in space.names for suffix in re.findall(r"\d+$", name)})
    index = indexed[0][1]
    own = [(stem, int(step.replace(" ", "") or 0)) for stem, x, step in indexed if x == index]
    fits = [j for j in numbers if all(place_of(space, f"{x}{j + n}") is not None for x, n in own)]
    if not fits:
        raise InputError(
            f"in {text[:60]}, no {index} names modes: they are {_listed(range(len(space)), space)}"
        )
    members = (re.sub(rf"\[\s*{index}\b", f"[{j}", text) for j in fits)
    return [each for member in members for each in _family(member, space)]


def _read(text: str, space: Space) -> Iterator[Condition]:
    """1<=a<=2 is two conditions."""
    parts = _RELATION.split(re.sub(r"\bN\(([^()]*)\)", r"(\1)", text))
    label = f"the condition {text[:60]}"
    if len(parts) < 3:
        raise InputError(f"{label} must compare quanta with a number, {_EXAMPLE}")

    def place(node: Node) -> int:
        if node.kind != "name" or (k := place_of(space, node.value)) is None:
            raise node.error(f"this is no mode: the modes are {_listed(range(len(space)), space)}")
        return k

    for left, relation, right in zip(parts[::2], parts[1::2], parts[2::2], strict=False):
        form = linear_form(parse(left, label), parse(right, label), place)
        if not form or not any(form[0].values()) or not form[1].is_rational:
            raise InputError(f"{label} must compare a sum of quanta with a number, {_EXAMPLE}")
        weights, bound = {k: n for k, n in form[0].items() if n}, -form[1].as_fraction()
        if any(n.denominator > 1 for n in (*weights.values(), bound)):
            raise InputError(f"{label} must hold whole numbers: quanta count 0, 1, 2, ...")
        least = -inf if relation[0] in "<≤" else bound + (relation == ">")
        most = inf if relation[0] in ">≥" else bound - (relation == "<")
        yield Condition(weights, least, most)


def _tied(conditions: Sequence[Condition]) -> list[list[Condition]]:
    """The sets of conditions that share modes, by their first mode."""
    found: list[list[Condition]] = []
    for condition in conditions:
        touched = [x for x in found if any(y.weights.keys() & condition.weights for y in x)]
        found = [x for x in found if x not in touched]
        found.append([condition, *(y for x in touched for y in x)])
    return sorted(found, key=lambda tied: min(k for x in tied for k in x.weights))


def _solutions(conditions: Sequence[Condition], places: State, space: Space) -> list[State]:
    tops = _tops(conditions, places, space)
    found: list[State] = [()]
    for count, k in enumerate(places, 1):
        found = [(*state, n) for state in found for n in range(tops[k] + 1)]
        for weights, least, most in conditions:
            later = [weights.get(j, 0) * tops[j] for j in places[count:]]
            low, high = least - sum(max(n, 0) for n in later), most - sum(min(n, 0) for n in later)
            row = [weights.get(j, 0) for j in places]
            found = [x for x in found if low <= sum(map(mul, row, x)) <= high]
        if len(found) > 10 * MAX_MATRIX_SIZE:
            break
    if len(found) > MAX_MATRIX_SIZE:
        raise InputError(
            f"the conditions leave {_listed(places, space)} over {MAX_MATRIX_SIZE} states"
        )
    return found


def _tops(conditions: Sequence[Condition], places: State, space: Space) -> dict[int, int]:
    """The most quanta that each mode can have."""
    tops: dict[int, Fraction | float] = {k: (space[k].size or inf) - 1 for k in places}
    sides = [(x.weights, x.most) for x in conditions]
    sides += [({k: -n for k, n in x.weights.items()}, -x.least) for x in conditions]
    for weights, most in sides * len(places):
        room = most - sum(n * tops[k] for k, n in weights.items() if n < 0)
        tops |= {k: min(tops[k], room / n) for k, n in weights.items() if n > 0}
    if endless := [k for k in places if tops[k] == inf]:
        raise InputError(
            f"the conditions do not limit the quanta of {_listed(endless, space)}: add a bound "
            f"such as {space.names[endless[0]]}<=3, or leave the mode out of them"
        )
    return {k: min(int(top), MAX_MATRIX_SIZE) for k, top in tops.items()}


def _name(places: State, space: Space, earlier: Sequence[Group]) -> str:
    """One mode keeps its name. Those of a site, such as u3 and d3, become s3."""
    names = [space.names[k] for k in places]
    numbers = {"".join(re.findall(r"\d+", name)) for name in names}
    site = "s" + (numbers.pop() if len(numbers) == 1 else "")
    is_taken = site in (*space.names, *(group.name for group in earlier))
    return "_".join(names) if is_taken or len(names) == 1 else site


def _listed(places: Iterable[int], space: Space) -> str:
    return ", ".join([space.names[k] for k in places][:20])
