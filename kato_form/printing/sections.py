"""What every export of a result holds: a description, and named series."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from kato_form.input.reading import meaning_of_alpha, reduced_modes
from kato_form.modes.mechanics import QUANTUM, Mechanics
from kato_form.modes.space import Space
from kato_form.operators import AnyOperator, MatrixOperator, Operator, Series
from kato_form.printing import frames
from kato_form.printing.fractions import counted_modes
from kato_form.printing.legends import Spelling, definitions, listed_modes, quotient_rules
from kato_form.printing.static import static_space
from kato_form.results.result import Result


class Section(NamedTuple):
    kind: Literal["hamiltonian", "generator", "observables", "integrals", "series"]
    name: str
    series: Series

    @property
    def first_order(self) -> int:
        """For labels where there is no α: G_n holds n + 1 powers of the small parameters."""
        return int(self.kind == "generator")


@dataclass(frozen=True)
class Contents:
    # Labelled lines, such as ("Method", "kato, through order 4"), with no line breaks in them.
    header: list[tuple[str, str]]
    sections: list[Section]
    mechanics: Mechanics
    # That of the series, with its drives.
    space: Space
    parameters: frozenset[str]
    complex_parameters: frozenset[str]
    # The F of a driven result.
    frame: AnyOperator | None = None

    @cached_property
    def sample(self) -> AnyOperator:
        """An operator on the modes as they are printed."""
        return Operator.over(static_space(self.space))

    @property
    def shows_alpha(self) -> bool:
        """One answer for all sections, so that α has one meaning in an export."""
        flags = (section.series.shows_alpha for section in self.sections)
        return all(flags) and "alpha" not in self.parameters

    @property
    def has_names(self) -> bool:
        return bool(self.sample.space[0].name)

    @cached_property
    def counted(self) -> frozenset[str]:
        """The bosons whose number operators stand in coefficients."""
        return frozenset().union(*(counted_modes(h) for x in self.sections for h in x.series))

    def notation(self, spell: Spelling, *, of_each: bool = False) -> Iterator[str]:
        yield from definitions(self.sample.space, spell, of_each=of_each)
        yield from quotient_rules(self.sample.space, self.counted, spell)


def result_contents(result: Result) -> Contents:
    sections = [Section("hamiltonian", "H", result.hamiltonian)]
    if result.generator is not None:
        sections.append(Section("generator", "G", result.generator))
    sections += [Section("observables", *item) for item in result.observables.items()]
    sections += [Section("integrals", *item) for item in result.integrals.items()]
    header = [(label, one_line(text)) for label, text in _header(result)]
    return _contents(header, sections, result.mechanics, result.frame)


def series_contents(name: str, series: Series, mechanics: Mechanics = QUANTUM) -> Contents:
    header = [*_modes(series), *frames.series_rows(series)]
    return _contents(header, [Section("series", name, series)], mechanics)


def one_line(text: str) -> str:
    """Text from a file must not break out of a comment, or steer a terminal."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _contents(
    header: list[tuple[str, str]],
    sections: list[Section],
    mechanics: Mechanics,
    frame: AnyOperator | None = None,
) -> Contents:
    first = next(iter(sections[0].series), MatrixOperator(0))
    parameters = frozenset().union(*(section.series.parameters for section in sections))
    complex_names = frozenset().union(*(section.series.complex_parameters for section in sections))
    parameters |= frame.parameters if frame else frozenset()
    return Contents(header, sections, mechanics, first.space, parameters, complex_names, frame)


def _modes(series: Series) -> Iterator[tuple[str, str]]:
    if len(series) and (space := static_space(series[0].space))[0].name:
        yield "Modes", one_line(listed_modes(space))


def _header(result: Result) -> Iterator[tuple[str, str]]:
    system = result.system
    if system is None:
        yield "System", "not recorded in this file"
    else:
        facts = [system.partition.describe()[0], *system.mechanics.facts]
        facts += [f"energies in {system.unit}"] * bool(system.unit)
        yield "System", f"{system.name} ({', '.join(facts)})"
        if system.resonances:
            yield "Resonances", "; ".join(map(system.partition.written, system.resonances))
        if system.keep:
            yield "Kept", "; ".join(map(system.partition.written, system.keep))
        if system.blocks:
            yield "Blocks", ", ".join(map(str, system.blocks))
        if system.subspace:
            yield "Subspace", "; ".join(system.subspace.conditions)
            yield from (("States", line) for line in reduced_modes(system.subspace))
    yield from _modes(result.hamiltonian)
    yield from frames.result_rows(result)
    yield "Method", f"{result.method}, through order {result.order}"
    if result.digits:
        yield "Precision", f"inexact: floating point, rounded to {result.digits} digits"
    if result.method == "schrieffer-wolff" and result.generator is not None:
        yield "Generator", f"the exponent, U = exp(i {'alpha ' * result.hamiltonian.shows_alpha}G)"
    if result.algorithm:
        yield "Algorithm", result.algorithm
    if system and not result.hamiltonian.shows_alpha:
        meaning = meaning_of_alpha(system)
        yield from [("Note", meaning)] * (meaning not in ("", *system.notes))
    yield from (("Note", note) for note in (system.notes if system else ()))
    yield from (("Warning", warning) for warning in result.warnings)
