"""A system with what to compute for it, in a form that can be saved and compared."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from kato_form.errors import InputError
from kato_form.operators import Series
from kato_form.programs.request import ALGORITHMS, METHODS, Request
from kato_form.results.storage import needs_second_format, system_from_json, system_to_json
from kato_form.systems.system import System


@dataclass(frozen=True)
class Job:
    system: System
    request: Request

    def to_json(self) -> dict[str, Any]:
        # Versions that know format 1 alone find no "system", and stop rather than misread it.
        key = "system_2" if needs_second_format(self.system) else "system"
        request = {k: v for k, v in dataclasses.asdict(self.request).items() if v is not None}
        return {"request": request, key: system_to_json(self.system)}

    @classmethod
    def from_json(cls, data: Any) -> Job:
        try:
            request = Request(**data["request"])
            system = system_from_json(data.get("system_2") or data["system"])
        except (LookupError, TypeError, AttributeError, ValueError) as error:
            raise InputError(f"the description of the job is damaged: {error}") from None
        known = request.method in METHODS and request.algorithm in ALGORITHMS
        if not known or not isinstance(request.order, int):
            raise InputError(f"the description of the job is damaged: {request}")
        return cls(system, request)

    def conflict(self, other: Job) -> str | None:
        """Name a setting that gives `other` a different result on the orders both have, if any."""
        ours, theirs = self.system, other.system
        agreements = {
            "Hamiltonian": _agree(ours.hamiltonian, theirs.hamiltonian),
            "method": self.request.method == other.request.method,
            "number of digits": self.request.digits == other.request.digits,
            "resonances": set(ours.resonances) == set(theirs.resonances),
            "set of kept couplings": ours.partition.mask == theirs.partition.mask,
            "subspace": _groups(ours) == _groups(theirs),
            "blocks": ours.blocks == theirs.blocks,
            "choice of classical or quantum": ours.classical == theirs.classical,
            "uniqueness condition": _agree(ours.uniqueness, theirs.uniqueness),
        }
        return next((name for name, agreed in agreements.items() if not agreed), None)

    def covers(self, other: Job) -> bool:
        """Whether its result holds all that the result of `other` does."""
        return (
            self.conflict(other) is None
            and self.request.order >= other.request.order
            and self.request.generator >= other.request.generator
            and _includes(self.system.observables, other.system.observables)
            and _includes(self.system.integrals, other.system.integrals)
        )


def _groups(system: System) -> object:
    return system.subspace and system.subspace.groups


def _agree(first: Series | None, second: Series | None) -> bool:
    if first is None or second is None:
        return first is second
    return all(a == b for a, b in zip(first, second, strict=False))


def _includes(ours: Mapping[str, Series], theirs: Mapping[str, Series]) -> bool:
    return all(_agree(ours.get(name), series) for name, series in theirs.items())
