"""The independent parts of some runs, shared out by cost among the jobs of an array."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from kato_form.form.folders import checkpoints_in
from kato_form.form.lanes import share_out, unfinished_costs
from kato_form.jobs.job import Job
from kato_form.jobs.submission import Task
from kato_form.programs.plans import plan_run


class Shares(NamedTuple):
    # For each job, the numbers of its parts by the label of their run. Empty if one job will do.
    parts: list[dict[str, list[int]]]
    # The estimated cost of all the work, over that of the largest share.
    gain: float = 1


def plan_shares(workdir: Path, runs: Sequence[Task], nodes: int) -> Shares:
    """Finished steps cost nothing, and a part that several runs have in common counts once."""
    if nodes == 1:
        return Shares([])
    folders = [checkpoints_in(workdir / name) for name in {".", *(run.folder for run in runs)}]
    covered = {path.stem for folder in folders for path in folder.glob("*.step")}
    costs: dict[tuple[str, int], float] = {}
    jobs = {run.label: Job.from_json(run.job) for run in runs}
    for label in sorted(jobs, key=lambda label: -jobs[label].request.order):
        plan = plan_run(jobs[label].system, jobs[label].request)
        # A part with nothing left but to write its result is not worth a job.
        found = unfinished_costs(plan.program, covered | plan.outputs.keys())
        costs |= {(label, part): cost for part, cost in found.items()}
        covered |= {step.key for step in plan.program.steps}
    if len(costs) < 2:
        return Shares([])
    shares = share_out(costs, min(nodes, len(costs)))
    largest = max(sum(map(costs.__getitem__, share)) for share in shares)
    return Shares([_by_run(share) for share in shares], sum(costs.values()) / largest)


def _by_run(share: list[tuple[str, int]]) -> dict[str, list[int]]:
    parts: dict[str, list[int]] = {}
    for label, part in share:
        parts.setdefault(label, []).append(part)
    return parts
