"""What the letters of named modes mean, in the spelling of any format."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from itertools import groupby

from kato_form.modes.mode import Basis, Letter
from kato_form.modes.space import Space, Term

Spelling = Callable[[Letter], str]
_MOST_EXAMPLES = 3


def listed_modes(space: Space) -> str:
    kinds = groupby(space, key=lambda mode: mode.kind)
    listed = (f"{', '.join(mode.name for mode in modes)} ({kind})" for kind, modes in kinds)
    return "; ".join(listed) + ", in this order" * (len(space) > 1)


def definitions(space: Space, spell: Spelling, *, of_each: bool = False) -> Iterator[str]:
    """A sentence for each named mode, or only for the first of each kind."""
    seen = set()
    for mode, letters in zip(space, space.alphabets, strict=True):
        if mode.name and (of_each or mode.kind not in seen):
            seen.add(mode.kind)
            yield f"For {mode.name} ({mode.kind}), {mode.definition.format(*map(spell, letters))}."


def number_letters(space: Space) -> dict[str, Letter]:
    """The N of each boson, by the name that it has in coefficients."""
    return {
        name: Letter("number", "N", "", argument=name, place=k)
        for k, name in enumerate(space.names)
        if space[k].has_quanta and not space[k].size
    }


def quotient_rules(space: Space, counted: Collection[str], spell: Spelling) -> Iterator[str]:
    """How to read coefficients that hold the number operators of the `counted` modes."""
    if not counted:
        return
    equations = [
        f"{spell(x)} = {' '.join(map(spell, space.alphabets[x.place]))}"
        for x in number_letters(space).values()
    ]
    more = " and so on" * bool(equations[_MOST_EXAMPLES:])
    yield (
        f"{', '.join(equations[:_MOST_EXAMPLES])}{more}. Coefficients stand to the left of the "
        "ladder operators, and do not commute with them."
    )
    yield (
        "A quotient is absent on states where its ladder factors vanish, even if its denominator "
        "vanishes too."
        + " Add the terms that share a denominator first."
        * any(mode.size for mode in space)
    )


def legend(space: Space, basis: Basis, spell: Spelling, formula: str, hbar: str) -> str:
    """What follows a series' title. `formula` has a {} for each equation."""
    equations = []
    for k, letters in enumerate(space.alphabets):
        count = space.letters(Term(0, ((k, (1, 1)),)), basis)[1][0]
        if count.argument:
            shown = count._replace(shape="number") if count.shape == "plus half" else count
            product = [hbar] * (basis == "action") + [spell(letter) for letter in letters]
            equations.append(formula.format(f"{spell(shown)} = {' '.join(product)}"))
    listed = ", ".join(equations[:_MOST_EXAMPLES]) + " and so on" * bool(equations[_MOST_EXAMPLES:])
    has_ladders = any(letters[0].shape == "dagger" for letters in space.alphabets)
    if basis == "commuting":
        return ", with commuting ladder operators" * has_ladders
    if basis in ("action", "plain action"):
        return f", in the actions {listed}" * has_ladders
    rules = [listed] * bool(listed)
    rules += ["coordinates to the left of momenta"] * (not all(x.has_quanta for x in space))
    order = ", in Wick order" * (basis == "ladder" and has_ladders)
    return order + f", with {', and '.join(rules)}" * bool(rules)
