"""Statuses, names, times and processes."""

import io
import os
import signal
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest
import unified_planning.shortcuts as up
from judge import Status, ours, solve, solved
from unified_planning.engines import FailedValidationReason, ValidationResultStatus
from unified_planning.environment import Environment
from unified_planning.model.htn import HierarchicalProblem, Method
from unified_planning.plans import SequentialPlan, TimeTriggeredPlan

import up_almanac

START, END = up.StartTiming(), up.EndTiming()
AWKWARD = [
    "and",
    "Start",
    "start",
    "a b",
    "a-b",
    "a_b",
    "7",
    "",
    "é",
    "水",
    "x;(y)",
    "?z",
    "</svg>",
    "n" * 5000,
]


def endless():
    """Thirteen birds for twelve holes."""
    problem, bird, hole = up.Problem("endless"), up.UserType("Bird"), up.UserType("Hole")
    free = problem.add_fluent("free", h=hole, default_initial_value=True)
    nests = problem.add_fluent("nests", b=bird, h=hole, default_initial_value=False)
    nest = up.InstantaneousAction("nest", b=bird, h=hole)
    nest.add_precondition(free(nest.h))
    nest.add_effect(free(nest.h), False)
    nest.add_effect(nests(nest.b, nest.h), True)
    problem.add_action(nest)
    holes = [problem.add_object(f"h{number}", hole) for number in range(12)]
    for number in range(13):
        it = problem.add_object(f"b{number}", bird)
        problem.add_goal(up.Or(nests(it, h) for h in holes))
    return problem


def kettles(count, duration):
    """Each boils once, and all by one action."""
    problem = up.Problem("kettles")
    boiled = problem.add_fluent("boiled", up.IntType(0, count), default_initial_value=0)
    boil = up.DurativeAction("boil")
    boil.set_fixed_duration(duration)
    boil.add_increase_effect(END, boiled, 1)
    problem.add_action(boil)
    problem.add_goal(up.Equals(boiled, count))
    return problem, boil, boiled


def chain(names, kind=up.Problem):
    """Every name is a type, a fluent, an object, an action and a parameter, in turn."""
    problem, before = kind(names[0]), []
    for place, name in enumerate(names):
        others = names[place:] + names[:place]
        thing = up.UserType(others[1] + "'")
        done = problem.add_fluent(
            up.Fluent(others[2] + "!", None, [up.Parameter(others[3], thing)]),
            default_initial_value=False,
        )
        action = up.InstantaneousAction(name, **{others[4]: thing})
        for condition in before:
            action.add_precondition(condition)
        action.add_effect(done(action.parameters[0]), True)
        problem.add_action(action)
        before = [done(problem.add_object(name + " ", thing))]
    problem.add_goal(before[0])
    return problem


def test_names_survive_the_round_trip():
    problem = chain(AWKWARD)
    plan = solved(problem).plan
    assert [it.action.name for it in plan.actions] == AWKWARD
    assert [it.actual_parameters[0].object().name for it in plan.actions] == [
        it + " " for it in AWKWARD
    ]
    assert ElementTree.fromstring(up_almanac.gantt(problem, plan)).tag.endswith("svg")


def test_names_survive_with_tasks():
    problem = chain(AWKWARD, HierarchicalProblem)
    task, method = (
        problem.add_task("root"),
        Method("->", **{"?": problem.actions[0].parameters[0].type}),
    )
    method.set_task(task)
    for action, thing in zip(problem.actions, problem.all_objects, strict=True):
        method.add_subtask(action, thing, ident=action.name + ")")
    problem.add_method(method)
    problem.task_network.add_subtask(task, ident="the task")
    plan = solved(problem).plan
    assert [it.action.name for it in plan.action_plan.actions] == AWKWARD
    assert plan.decomposition.subtasks["the task"].method is method


@pytest.mark.parametrize("kind", [up.Problem, HierarchicalProblem])
def test_a_parameter_may_differ_from_a_type_and_an_object_only_in_case(kind):
    problem, ship = kind(), up.UserType("Ship")
    moored = problem.add_fluent("moored", ship=ship, default_initial_value=False)
    problem.add_action(moor := up.InstantaneousAction("moor", ship=ship))
    moor.add_effect(moored(moor.ship), True)
    problem.add_object("SHIP", ship)
    problem.add_goal(moored(problem.add_object("tern", ship)))
    if kind is HierarchicalProblem:
        variable = problem.task_network.add_variable("ship", ship)
        problem.task_network.add_subtask(moor, variable)
    assert "moor(tern)" in str(solved(problem).plan)


def test_a_fault_names_its_action_in_the_users_words():
    problem = chain(["one step", "two", "three", "four", "five"])
    steps = solved(problem).plan.actions
    verdict = ours(problem, SequentialPlan(steps[:1] + steps[2:]))
    assert verdict.reason == FailedValidationReason.INAPPLICABLE_ACTION
    assert verdict.inapplicable_action is steps[2]
    assert "four!(two )" in verdict.log_messages[0].message
    assert (
        ours(problem, SequentialPlan(steps[:-1])).reason == FailedValidationReason.UNSATISFIED_GOALS
    )


def test_a_method_is_judged_with_the_parameters_that_the_plan_gives():
    problem, door = HierarchicalProblem(), up.UserType("Door")
    front, back = problem.add_object("front", door), problem.add_object("back", door)
    ajar = problem.add_fluent("ajar", d=door, default_initial_value=False)
    problem.set_initial_value(ajar(back), True)
    method = Method("slip out", d=door)
    method.set_task(task := problem.add_task("leave"))
    method.add_precondition(ajar(method.d))
    problem.add_method(method)
    problem.task_network.add_subtask(task, ident="t")
    plan = solved(problem).plan
    assert plan.decomposition.subtasks["t"].parameters == (up.ObjectExp(back),)
    plan.decomposition.subtasks["t"].parameters = (up.ObjectExp(front),)
    assert ours(problem, plan).status == ValidationResultStatus.INVALID
    assert ours(problem, plan.action_plan).status == ValidationResultStatus.INVALID


def test_each_limit_has_its_status():
    problem = endless()
    assert solve(problem, timeout=0.2).status == Status.TIMEOUT
    assert solve(problem, timeout=0).status == Status.TIMEOUT
    assert solve(problem, memory=1).status == Status.MEMOUT
    assert solve(problem, node_limit=10).status == Status.UNSOLVABLE_INCOMPLETELY
    result = solve(problem, strategy="guess")
    assert result.status == Status.INTERNAL_ERROR and "guess" in result.log_messages[0].message


def test_a_proof_that_rests_on_a_separation_is_no_proof():
    problem, _, boiled = kettles(1, 5)
    problem.add_timed_goal(up.GlobalStartTiming(4), up.Equals(boiled, 1))
    assert solve(problem, node_limit=2000).status == Status.UNSOLVABLE_INCOMPLETELY


def test_a_duration_without_a_decimal_form_is_exact():
    problem, boil, _ = kettles(1, Fraction(10, 3))
    assert solved(problem).plan.timed_actions[0][2] == Fraction(10, 3)
    rounded = TimeTriggeredPlan([(Fraction(0), boil(), Fraction("3.333333"))])
    assert ours(problem, rounded).status == ValidationResultStatus.INVALID


@pytest.mark.parametrize("may_overlap", [False, True])
def test_an_action_overlaps_itself_only_where_that_is_allowed(may_overlap):
    problem, *_ = kettles(3, 5)
    problem.self_overlapping = may_overlap
    problem.add_quality_metric(up.MinimizeMakespan())
    plan = solved(problem, anytime=True, node_limit=3000).plan
    starts = sorted(start for start, *_ in plan.timed_actions)
    assert (starts[2] < 5) if may_overlap else (starts[0] + 5 <= starts[1] <= starts[2] - 5)


def test_events_keep_the_problems_epsilon():
    problem, boil, boiled = kettles(2, 20)
    boil.add_effect(START, problem.add_fluent("begun", default_initial_value=False), True)
    boil.add_condition(START, up.Iff(problem.fluent("begun"), up.Equals(boiled, 1)))
    problem.epsilon = 2
    assert [start for start, *_ in solved(problem).plan.timed_actions] == [0, 22]


def test_a_long_sum_is_no_deep_one():
    problem, _, boiled = kettles(1, 1)
    problem.add_goal(up.LE(sum((boiled() for _ in range(300)), boiled()), 301))
    assert solve(problem).status == Status.SOLVED_SATISFICING


def test_the_factory_picks_it_and_progress_goes_to_the_stream():
    problem, stream = kettles(1, 1)[0], io.StringIO()
    with up.OneshotPlanner(problem_kind=problem.kind) as planner:
        assert planner.solve(problem, output_stream=stream).engine_name == "almanac"
    assert "Solved: 1 action" in stream.getvalue()
    up_almanac.register(environment := Environment())
    assert "almanac" in environment.factory.engines


def test_a_link_is_refused_for_an_invalid_plan():
    problem = kettles(1, 1)[0]
    assert up_almanac.link(problem, site="https://example.org/").startswith("https://example.org/#")
    with pytest.raises(up_almanac.AlmanacError, match="invalid"):
        up_almanac.link(problem, TimeTriggeredPlan([]))


def test_the_example_ends_with_a_chart_and_a_link(tmp_path):
    example = Path(__file__).parents[1] / "examples" / "harbour.py"
    output = subprocess.check_output([sys.executable, example], cwd=tmp_path, text=True)
    assert "unload(Grey Gull)" in output and "Grey_Gull" in (tmp_path / "harbour.svg").read_text()
    assert output.splitlines()[-1].startswith("http://127.0.0.1:8080/#")


def searches(parent):
    rows = subprocess.check_output(["ps", "-Aww", "-o", "pid=,ppid=,args="], text=True).splitlines()
    rows = [row.split(None, 2) for row in rows if "--stop-on-eof" in row]
    return [int(pid) for pid, above, _ in rows if parent in (int(above), None)]


def eventually(test):
    for _ in range(1200):
        if value := test():
            return value
        time.sleep(0.05)
    pytest.fail("it never happened")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_python(how):
    # A shell starts a job in the background with Ctrl-C ignored.
    script = "import signal; signal.signal(2, signal.default_int_handler); "
    script += "import test_engine as t; t.solve(t.endless(), timeout=100)"
    command, folder = [sys.executable, "-c", script], Path(__file__).parent
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as python:
        (search,) = eventually(lambda: searches(python.pid))
        python.send_signal(how)
        assert ("KeyboardInterrupt" in python.stderr.read()) == (how == signal.SIGINT)
    eventually(lambda: search not in searches(None))


def test_leaving_the_engine_ends_an_unfinished_search():
    problem = endless()
    goals = list(problem.goals)
    problem.clear_goals()
    shortcut = up.InstantaneousAction("give up")
    shortcut.add_effect(beaten := problem.add_fluent("beaten", default_initial_value=False), True)
    problem.add_action(shortcut)
    problem.add_goal(up.Or(beaten, up.And(goals)))
    problem.add_quality_metric(up.MinimizeActionCosts({shortcut: 1}, default=0))
    with up.AnytimePlanner(name="almanac") as planner:
        results = planner.get_solutions(problem)
        assert next(results).status == Status.INTERMEDIATE
        assert searches(os.getpid())
    assert not searches(os.getpid())
