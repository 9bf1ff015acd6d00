"""Independent parts of a program run in separate FORM processes."""

import dataclasses
import os

import pytest
from toy_programs import program, run

from kato_form.errors import FormError
from kato_form.form.lanes import plan_lanes
from kato_form.form.resources import process_tree
from kato_form.programs.program import Program, Step


def with_costs(*costs):
    steps = (Step(f"k{n}", "toy", n, "", "", part=n, cost=cost) for n, cost in enumerate(costs))
    return Program("", tuple(steps))


def layout(lanes):
    return [([step.order for step in lane.pending], lane.threads) for lane in lanes]


def apart(toy):
    steps = (dataclasses.replace(step, part=n) for n, step in enumerate(toy.steps))
    return dataclasses.replace(toy, steps=tuple(steps))


def test_lanes_share_the_unfinished_work_evenly():
    assert layout(plan_lanes(with_costs(1, 2, 3, 4), (), 2)) == [([0, 3], 1), ([1, 2], 1)]
    assert layout(plan_lanes(with_costs(1, 2, 3, 4), {"k3"}, 5)) == [([2], 3), ([0, 1], 2)]


def test_one_dominant_part_gets_all_the_threads():
    assert layout(plan_lanes(with_costs(1, 10), (), 8)) == [([0, 1], 8)]


def test_results_come_in_order_from_several_processes(tmp_path):
    toy = apart(program("Local E# = x;", "Local E# = y;", "Local E# = x*y;"))
    values, execution = run(toy, workers=3, workdir=tmp_path)
    assert values == ["x", "y", "x*y"]
    assert execution.workers == len(list(tmp_path.glob("program*.frm"))) == 3


def test_a_failure_in_one_lane_ends_the_others():
    endless = "#do i=1,2000000000\n#enddo\nLocal E# = x;"
    before = process_tree(os.getpid())
    with pytest.raises(FormError, match=r"(?s)order 1: .*Undeclared variable q"):
        run(apart(program(endless, "Local E# = q;")), workers=2)
    assert process_tree(os.getpid()) == before
