"""The files that finished steps leave, each sealed with a checksum."""

import hashlib
import os
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from kato_form.errors import KatoFormWarning
from kato_form.programs.program import END_MARK, Step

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

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.sealed: dict[str, Seal] = {}

    def path(self, key: str) -> Path:
        return self.folder / f"{key}.step"

    def recover(self, steps: Iterable[Step]) -> None:
        """Take over the intact files that earlier runs left for these steps."""
        present, damaged = set(os.listdir(self.folder)), []
        for step in steps:
            if self.path(step.key).name not in present:
                continue
            if seal := self._read_seal(step.key):
                self.sealed[step.key] = seal
            else:
                damaged.append(step)
        if damaged:
            first = damaged[0]
            others = f", and so are {len(damaged) - 1} more" if damaged[1:] else ""
            message = (
                f"the checkpoint {self.path(first.key)} ({first.stage}, order {first.order}) "
                f"is damaged{others}; computing again what was lost"
            )
            warnings.warn(message, KatoFormWarning, stacklevel=2)

    def discard_unsealed(self) -> None:
        """Delete the files of unfinished steps: without a checksum, none can be trusted."""
        for path in self.folder.glob("*.part"):
            path.unlink(missing_ok=True)

    def unsealed_tail(self, key: str) -> str:
        try:
            with (self.folder / f"{key}.part").open("rb") as stream:
                return _tail(stream).decode(errors="replace")
        except OSError:
            return ""

    def seal(self, key: str, seal: Seal) -> bool:
        """Turn `<key>.part` into `<key>.step`. False if FORM did not write it to its end."""
        part = self.folder / f"{key}.part"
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
        self.sealed[key] = seal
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
