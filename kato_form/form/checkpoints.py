"""The files that finished steps leave, each sealed with a checksum."""

import hashlib
import os
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from kato_form.errors import KatoFormWarning
from kato_form.programs.program import END_MARK, Step

_MIDWAY = "-midway"
_TAIL_BYTES = 512
_CHUNK_BYTES = 1 << 20
# The last line of a sealed file, a comment to FORM. Its digest covers the key and all before it.
_SEAL = re.compile(rb"\n\* (\d+) terms by ([^\n,]*), sha256 ([0-9a-f]{64})\n\Z")


@dataclass(frozen=True)
class Seal:
    terms: int
    form_version: str


class Checkpoints:
    """Files are not synced to disk: one spoiled by a power cut fails its checksum and is redone."""

    def __init__(self, folder: Path, drafts: Path) -> None:
        """Other runs may share `folder`. FORM writes in `drafts`, which is this run's own."""
        self.folder, self.drafts = folder, drafts
        self.sealed: dict[str, Seal] = {}
        self.has_saved_midway = False
        self._damaged: set[str] = set()

    def path(self, key: str) -> Path:
        return self.folder / f"{key}.step"

    def recover(self, steps: Iterable[Step]) -> None:
        """Take over the intact files that other runs have left for these steps."""
        self.sealed |= self._intact({s.key: s for s in steps if s.key not in self.sealed})

    def begun(self, steps: Iterable[Step]) -> set[str]:
        """The keys of those steps that can go on from a state that they saved midway."""
        wanted = {step.key + _MIDWAY: step for step in steps if step.resume}
        return {wanted[name].key for name in self._intact(wanted)}

    def _intact(self, wanted: Mapping[str, Step]) -> dict[str, Seal]:
        present = set(os.listdir(self.folder))
        seals = {key: self._read_seal(key) for key in wanted if self.path(key).name in present}
        if damaged := [key for key, seal in seals.items() if not (seal or key in self._damaged)]:
            self._damaged.update(damaged)
            first = wanted[damaged[0]]
            others = f", and so are {len(damaged) - 1} more" if damaged[1:] else ""
            message = (
                f"the checkpoint {self.path(damaged[0])} ({first.stage}, order {first.order}) "
                f"is damaged{others}; computing again what was lost"
            )
            warnings.warn(message, KatoFormWarning, stacklevel=3)
        return {key: seal for key, seal in seals.items() if seal}

    def discard_unsealed(self) -> None:
        """Delete the files of unfinished steps: without a checksum, none can be trusted."""
        for path in self.drafts.glob("*.part"):
            path.unlink(missing_ok=True)

    def unsealed_tail(self, key: str) -> str:
        try:
            with max(self.drafts.glob(f"{key}*.part"), key=os.path.getmtime).open("rb") as stream:
                return _tail(stream).decode(errors="replace")
        except (OSError, ValueError):
            return ""

    def seal(self, key: str, seal: Seal) -> bool:
        """Turn `<key>.part` into `<key>.step`. False if FORM did not write it to its end."""
        if not self._accept(f"{key}.part", key, seal):
            return False
        self.sealed[key] = seal
        self.path(key + _MIDWAY).unlink(missing_ok=True)
        return True

    def seal_midway(self, key: str, number: str, form_version: str) -> bool:
        """Likewise for a state saved inside the step, which replaces the one before."""
        is_whole = self._accept(f"{key}-{number}.part", key + _MIDWAY, Seal(0, form_version))
        self.has_saved_midway |= is_whole
        return is_whole

    def _accept(self, draft: str, key: str, seal: Seal) -> bool:
        part = self.drafts / draft
        try:
            stream = part.open("r+b")
        except FileNotFoundError:
            return False
        with stream:
            if not _tail(stream).rstrip(b" \n").endswith(END_MARK.encode()):
                return False
            stream.write(f"\n* {seal.terms} terms by {seal.form_version}, sha256 ".encode())
            if not (digest := _digest(key, stream, stream.tell())):
                return False
            stream.write(digest + b"\n")
        part.replace(self.path(key))
        return True

    def _read_seal(self, key: str) -> Seal | None:
        try:
            with self.path(key).open("rb") as stream:
                match = _SEAL.search(_tail(stream))
                if match and _digest(key, stream, stream.tell() - len(match[3]) - 1) == match[3]:
                    return Seal(int(match[1]), match[2].decode())
        except OSError:
            pass
        return None


def _tail(stream: BinaryIO) -> bytes:
    stream.seek(max(0, stream.seek(0, os.SEEK_END) - _TAIL_BYTES))
    return stream.read()


def _digest(key: str, stream: BinaryIO, length: int) -> bytes | None:
    """SHA-256 of the key and the first `length` bytes. None if a lost write left zero bytes."""
    digest = hashlib.sha256(key.encode())
    stream.seek(0)
    for start in range(0, length, _CHUNK_BYTES):
        chunk = stream.read(min(_CHUNK_BYTES, length - start))
        if b"\0" in chunk:
            return None
        digest.update(chunk)
    return digest.hexdigest().encode()
