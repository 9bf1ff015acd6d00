"""Templates, rendered into a program of steps."""

from __future__ import annotations

import os
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from hashlib import sha256
from typing import Any

import jinja2
from jinja2.bccache import Bucket

from kato_form.files import shipped
from kato_form.programs.program import END_MARK, MIDWAY_MARK, STEP_MARK, Program, Step
from kato_form.version import __version__

_SMALL_COST = 100
_MARKS = {"END_MARK": END_MARK, "STEP_MARK": STEP_MARK, "MIDWAY_MARK": MIDWAY_MARK}


@dataclass(frozen=True)
class Output:
    """Where an exported operator belongs: a kind of series, which one of them, and the order."""

    kind: str
    number: int
    order: int

    @property
    def label(self) -> str:
        numbered = self.kind in ("observables", "integrals")
        name = f"{self.kind[:-1]}{self.number + 1}" if numbered else self.kind
        return f"{name}({self.order})"


@dataclass(frozen=True)
class Draft:
    """A step before it has a key. It leaves `saves`, and reads the input through order `reads`."""

    stage: str
    order: int
    body: str
    saves: Sequence[str]
    reads: int
    output: Output | None = None
    part: int = field(default=0, repr=False)
    cost: float = field(default=_SMALL_COST, repr=False)
    saves_midway: bool = field(default=False, repr=False)  # as step.frm.j2 describes


class Composer:
    """Builds a program from the calls that a template makes to `use`, `part`, `step`, `export`."""

    def __init__(self, context: Mapping[str, object], **factors: tuple[int, str]) -> None:
        """`factors` maps a kind of output to (k, unit), by default (0, "1"). Its term n belongs to
        order n + k of H, and is multiplied by the unit when it is exported."""
        self.drafts: list[Draft] = []
        self._modules: dict[str, Any] = {}
        self._factors = factors
        self._part = 0
        calls = {"use": self.use, "step": self._step, "export": self._export}
        self.context = {**context, **calls, **_MARKS, "part": self._begin_part}

    def schedule(self, template: str) -> None:
        self._render(template, {})

    def use(self, algorithm: str) -> Any:
        if algorithm not in self._modules:
            template = _environment().get_template(f"algorithms/{algorithm}.frm.j2")
            module = template.make_module(self.context)
            for needed in getattr(module, "needs", ()):
                self.use(needed)
            self._modules[algorithm] = module
        return self._modules[algorithm]

    def declared(self, flag: str) -> list[bool]:
        """For each template in use, whether it sets this flag. run.frm.j2 lists the flags."""
        return [getattr(module, flag, False) for module in self._modules.values()]

    def preamble(self, algebras: Sequence[str], libraries: Sequence[str], **context: object) -> str:
        context |= {flag: any(self.declared(flag)) for flag in ("has_rows", "shares_tags")}
        folder, render = shipped("form_scripts") / "procedures", self._render
        sections = [
            *((folder / f"{name}.h").read_text(encoding="ascii") for name in libraries),
            *(str(module.procedures()) for module in self._modules.values()),
            *(render(f"algebras/{name}", context) for name in algebras),
        ]
        trimmed = [section.strip("\n") for section in sections]
        return render("program", {**context, "sections": trimmed, "version": __version__})

    def program(
        self, preamble: str, identity: Callable[[int], str], **sizes: int
    ) -> tuple[Program, dict[str, Output]]:
        """The program, and its outputs by step key. `identity(n)` goes into the keys: two runs
        share checkpoints if it is equal, so it must cover all the input through order n."""
        forms, steps, outputs = _step_forms(), [], {}
        for draft in self.drafts:
            described = f"{_source_digest()} {identity(draft.reads)} {draft!r}"
            key = sha256(described.encode()).hexdigest()[:20]
            code = str(forms.compute(draft, key)), str(forms.restore(draft, key))
            resume = str(forms.resume(key)) if draft.saves_midway else ""
            steps.append(Step(key, draft.stage, draft.order, *code, draft.part, draft.cost, resume))
            if draft.output:
                outputs[key] = draft.output
        return Program(preamble, tuple(steps), **sizes), outputs

    def plain_steps(self) -> str:
        return "".join(str(_step_forms().plain(draft)) for draft in self.drafts) + ".end\n"

    def _render(self, template: str, context: Mapping[str, object]) -> str:
        return _environment().get_template(f"{template}.frm.j2").render({**self.context, **context})

    def _begin_part(self) -> str:
        """Later steps need none of the earlier ones, so another FORM process may run them."""
        self._part += 1
        return ""

    def _step(
        self,
        stage: str,
        order: int,
        saves: Sequence[str],
        caller: Callable[[], str],
        reads: int = 0,
        cost: float = _SMALL_COST,
        saves_midway: bool = False,
    ) -> str:
        body = "\n".join(line.strip() for line in caller().splitlines() if line.strip())
        reads = max(order, reads)
        self.drafts.append(
            Draft(stage, order, body, tuple(saves), reads, None, self._part, cost, saves_midway)
        )
        return ""

    def _export(self, kind: str, series: str, order: int, number: int = 0) -> str:
        offset, unit = self._factors.get(kind, (0, "1"))
        body = f"#call export({series}{order},{order + offset},{unit})"
        output = Output(kind, number, order)
        draft = Draft("Writing", order, body, ("Out",), order + offset, output, self._part)
        self.drafts.append(draft)
        return ""


def _shift(weights: Sequence[int], times: int = 1, letters: str = "Bb") -> str:
    """Arguments that make FORM's count() give times × Σ weight × (m − n) on a term B^m b^n."""
    return ",".join(
        f"{letter}{mode},{times * weight * (-1) ** k}"
        for mode, weight in enumerate(weights, 1)
        if weight
        for k, letter in enumerate(letters)
    )


def _comment(text: str) -> str:
    """A user's text, made safe for a FORM comment: no character that FORM could act on."""
    return re.sub(r"[^A-Za-z0-9_ ()+*/^.,:=-]", "?", text)[:200]


def _wrap(text: str) -> str:
    wrapper = textwrap.TextWrapper(90, break_long_words=False, break_on_hyphens=False)
    return "\n    ".join(wrapper.wrap(text.replace(",", ", ")))


class _Compiled(jinja2.FileSystemBytecodeCache):
    """Compiling the templates is a third of a short run. The cache may fail without harm."""

    def __init__(self) -> None:
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        super().__init__(os.path.join(home, "kato-form", __version__))

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            os.makedirs(self.directory, mode=0o700, exist_ok=True)
            super().dump_bytecode(bucket)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(shipped("templates")),
        bytecode_cache=_Compiled(),
        undefined=jinja2.StrictUndefined,
        extensions=["jinja2.ext.do"],
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"shift": _shift, "comment": _comment, "wrap": _wrap}
    return environment


@cache
def _step_forms() -> Any:
    template = _environment().get_template("step.frm.j2")
    return template.make_module(_MARKS)


@cache
def _source_digest() -> str:
    """Part of every key, so that no checkpoint is read back after the FORM sources change."""
    files = [*shipped("templates").rglob("*.frm.j2")]
    files += shipped("form_scripts").glob("procedures/*.h")
    return sha256(b"".join(path.read_bytes() for path in sorted(files))).hexdigest()
