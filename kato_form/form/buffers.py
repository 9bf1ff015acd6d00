"""The sizes of FORM's buffers. Every choice is made here, in bytes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from kato_form.programs.program import Program

MB = 1 << 20
_WORD = 4

# Buffers that end the run when they overflow. They start at these sizes, and grow by _GROWTH.
_LEAST_TERM = 160_000
_TERM_MARGIN = 2
_TERMS_IN_WORKSPACE = 200
_GROWTH = 4
# A FORM pattern may need a wildcard for each of a hundred modes, and a few more.
_WILDCARDS = 256

# Buffers that spill to the disk when they fill. A page costs nothing until it is touched, so the
# expressions get all the room there is. A sort touches all of its room, so that is kept in bounds.
_SMALL_SORT = 32 * MB  # for each worker
_LEAST_LARGE_SORT = 256 * MB  # for each worker
_EXPRESSIONS_IN_LARGE_SORT = 4
_BYTES_OF_A_SHORT_TERM = 64
_SUB_SORT = 4 * MB  # for $-variables and function arguments
# Shares of the memory. tform holds the sort buffers twice, and FORM has two scratch buffers.
_SORT_SHARE, _SCRATCH_SHARE, _HIDE_SHARE = 0.2, 0.15, 0.3
# The rest is for Python, and for FORM's tables and compiler, which have no set size.
_BUFFERS_SHARE = 0.75

Buffer = Literal["MaxTermSize", "WorkSpace", "SmallExtension", "SubSmallSize", "CompressSize"]


@dataclass(frozen=True)
class Room:
    """What one FORM process may use."""

    memory: int
    address_space: int | None = None
    workers: int = 1

    @property
    def threads(self) -> int:
        return self.workers + 1 if self.workers > 1 else 1


@dataclass(frozen=True)
class Buffers:
    term: int
    workspace: int
    expression: int
    sub_sort: int = _SUB_SORT
    compress: int = 360_000
    # SmallExtension over SmallSize: room for coefficients that grow as terms are added.
    extension: int = 2

    @classmethod
    def for_program(cls, program: Program) -> Buffers:
        term = max(_LEAST_TERM, _TERM_MARGIN * program.term_bytes)
        return cls(term, _TERMS_IN_WORKSPACE * term, program.expression_bytes)

    def enlarged(self, buffer: Buffer) -> Buffers:
        match buffer:
            case "MaxTermSize":
                return replace(self, term=self.term * _GROWTH, workspace=self.workspace * _GROWTH)
            case "WorkSpace":
                return replace(self, workspace=self.workspace * _GROWTH)
            case "SmallExtension":
                return replace(self, extension=self.extension * _GROWTH)
            case "SubSmallSize":
                return replace(self, sub_sort=max(self.sub_sort, 16 * self.term) * _GROWTH)
            case "CompressSize":
                return replace(self, compress=max(self.compress, 8 * self.term) * _GROWTH)

    def fit(self, room: Room) -> bool:
        return self._spare(room) >= 4 * MB * room.workers

    def lines(self, room: Room) -> str:
        """The `#:` lines, which must open the program."""
        spare = self._spare(room)
        sort = int(_SORT_SHARE * spare)
        small = min(_SMALL_SORT * room.workers, sort // (self.extension + 4))
        small = max(small, 16 * self.term * room.workers)  # FORM's own minimum
        wanted = max(_LEAST_LARGE_SORT * room.workers, _EXPRESSIONS_IN_LARGE_SORT * self.expression)
        sizes = {
            **self._term_sizes(),
            "CompressSize": self.compress // _WORD,
            "SmallSize": small,
            "SmallExtension": self.extension * small,
            "TermsInSmall": small // _BYTES_OF_A_SHORT_TERM,
            "LargeSize": max(2 * small, min(wanted, sort - self.extension * small)),
            # FORM inflates a sort buffer until it holds three terms for each file patch.
            "FilePatches": max(32, 8 * room.workers),
            "ScratchSize": int(_SCRATCH_SHARE * spare),
            "HideSize": int(_HIDE_SHARE * spare),
            "SubSmallSize": self.sub_sort,
            "SubSmallExtension": 2 * self.sub_sort,
            "SubTermsInSmall": self.sub_sort // _BYTES_OF_A_SHORT_TERM,
            "SubLargeSize": 4 * self.sub_sort,
            "SubFilePatches": 16,
        }
        return _as_lines(sizes)

    def _term_sizes(self) -> dict[str, int]:
        sizes = {"MaxTermSize": self.term // _WORD, "WorkSpace": self.workspace // _WORD}
        return sizes | {"MaxWildcards": _WILDCARDS}

    def _spare(self, room: Room) -> int:
        """The bytes left for the buffers that can spill."""
        # Untouched workspace costs no memory, but what was added after it overflowed gets used.
        filled = self.workspace - _TERMS_IN_WORKSPACE * self.term
        touched = room.threads * (2 * MB + 48 * self.term + filled)
        spare = int(_BUFFERS_SHARE * room.memory) - touched
        if room.address_space is None:
            return spare
        # FORM sizes a thread's buckets and its other private buffers by the longest term.
        thread = 16 * MB + 400 * self.term + self.workspace + self.compress + 7 * self.sub_sort
        reserved = 32 * MB + room.threads * thread
        return min(spare, int(_BUFFERS_SHARE * (room.address_space - reserved)))


def setup_lines(program: Program) -> str:
    """The `#:` lines that a program needs to run under plain tform, whose other defaults serve."""
    return _as_lines(Buffers.for_program(program)._term_sizes())


def _as_lines(sizes: dict[str, int]) -> str:
    return "".join(f"#: {name} {size}\n" for name, size in sizes.items())
