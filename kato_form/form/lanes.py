"""Independent parts of a program, shared among several FORM processes.

Threads share each small module poorly, so separate processes use the same cores far better.
"""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from kato_form.programs.program import Program, Step

T = TypeVar("T")


@dataclass(frozen=True)
class Lane:
    """What one FORM process runs, and the steps of it that are not finished."""

    program: Program
    pending: list[Step]
    threads: int


def unfinished_costs(program: Program, finished: Container[str]) -> dict[int, float]:
    costs: dict[int, float] = {}
    for step in program.steps:
        if step.key not in finished:
            costs[step.part] = costs.get(step.part, 0) + step.cost
    return costs


def share_out(costs: Mapping[T, float], count: int) -> list[list[T]]:
    """The costliest first, each to the share that has least so far."""
    shares: list[list[T]] = [[] for _ in range(count)]
    for item in sorted(costs, key=costs.__getitem__, reverse=True):
        min(shares, key=lambda share: sum(map(costs.__getitem__, share))).append(item)
    return shares


def plan_lanes(program: Program, finished: Container[str], workers: int) -> list[Lane]:
    """Lanes of nearly equal cost. No more are opened than the costliest part can keep busy."""
    costs = unfinished_costs(program, finished)
    count = min(workers, round(sum(costs.values()) / max(costs.values())))
    lanes = []
    for index, share in enumerate(share_out(costs, count)):
        steps = [step for step in program.steps if step.part in share]
        pending = [step for step in steps if step.key not in finished]
        # Nothing needs the finished steps that follow the last unfinished one.
        needed = tuple(steps[: steps.index(pending[-1]) + 1])
        threads = workers // count + (index < workers % count)
        lanes.append(Lane(replace(program, steps=needed), pending, threads))
    return lanes
