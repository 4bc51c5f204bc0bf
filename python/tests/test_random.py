"""Seeded problems that use every declared feature, compared with unified-planning's meaning."""

import os
import random
from contextlib import suppress
from fractions import Fraction
from itertools import product

import pytest
import unified_planning.shortcuts as up
from judge import SOLVED, Status, ours, solve, theirs
from unified_planning.engines import UPSequentialSimulator, ValidationResultStatus
from unified_planning.exceptions import UPException, UPInvalidActionError
from unified_planning.model.fluent import get_all_fluent_exp
from unified_planning.model.htn import HierarchicalProblem, Method
from unified_planning.plans import ActionInstance, SequentialPlan, TimeTriggeredPlan

SEEDS = range(12 * int(os.environ.get("ALMANAC_EFFORT", "1")))
Thing = up.UserType("Thing")
Toy = up.UserType("Toy", Thing)


class Maker:
    def __init__(self, seed, *, tasks=False, timed=False):
        self.random, self.tasks, self.timed = random.Random(seed), tasks, timed
        self.problem = problem = HierarchicalProblem() if tasks else up.Problem()
        problem.self_overlapping = True
        self.things = [problem.add_object("box", Thing), problem.add_object("top", Toy)]
        self.flag = problem.add_fluent("flag", x=Thing, default_initial_value=False)
        self.good = problem.add_fluent("good", x=Thing, default_initial_value=True)
        self.held = problem.add_fluent("held", Thing, default_initial_value=self.things[0])
        self.count = problem.add_fluent("count", up.IntType(-1, 2), default_initial_value=0)
        self.level = problem.add_fluent(
            "level", up.RealType(0, 1), default_initial_value=Fraction(1, 3)
        )
        problem.set_initial_value(self.good(self.pick(self.things)), False)
        if not tasks:
            self.cell = problem.add_fluent(
                "cell", i=up.IntType(0, 1), b=up.BoolType(), default_initial_value=False
            )
        while len(problem.actions) < 3:
            try:
                problem.add_action(self.action(f"act{len(problem.actions)}"))
            except UPException:  # It refuses effects that plainly conflict.
                continue
        if self.random.random() < 0.3:
            problem.add_state_invariant(up.Or(up.LE(self.count, 1), self.flag(self.things[0])))
        if timed:
            problem.add_timed_effect(
                up.GlobalStartTiming(Fraction(7, 2)), self.flag(self.things[1]), True
            )
        problem.add_goal(self.condition(self.things))
        problem.add_goal(self.pick([self.flag(self.things[0]), up.Equals(self.count, 1)]))
        if tasks:
            self.add_tasks()
        if not timed:
            costs = {it: self.pick([1, Fraction(5, 2), self.count + 2]) for it in problem.actions}
            metrics = [up.MinimizeActionCosts(costs), up.MinimizeSequentialPlanLength()]
            problem.add_quality_metric(
                self.pick([*metrics, up.MaximizeExpressionOnFinalState(self.level - self.count)])
            )

    def pick(self, choices):
        return self.random.choice(choices)

    def condition(self, terms, depth=1):
        x, v = self.pick(terms), up.Variable(f"v{depth}", self.pick([Thing, Toy]))
        if depth and self.random.random() < 0.6:
            a, b = self.condition(terms, 0), self.condition(terms, 0)
            inner = up.Or(self.flag(v), a)
            return self.pick(
                [
                    up.Or(a, b),
                    up.Implies(a, b),
                    up.Iff(a, b),
                    up.Not(up.And(a, b)),
                    up.Exists(inner, v),
                    up.Forall(inner, v),
                ]
            )
        atoms = [self.flag(x), self.good(x), self.flag(self.held), up.Equals(self.held, x)]
        atoms += [up.LT(self.count, 1), up.LE(self.level * 3, self.count + 1)]
        atoms += [] if self.tasks else [self.cell(self.pick([0, 1]), self.pick([True, False]))]
        atom = self.pick(atoms)
        return atom if self.random.random() < 0.5 else up.Not(atom)

    def action(self, name):
        signature = {"x": self.pick([Thing, Toy])}
        if not self.tasks and self.random.random() < 0.4:
            signature |= {"i": up.IntType(0, 1), "b": up.BoolType()}
        is_durative = self.timed and self.random.random() < 0.8
        action = (up.DurativeAction if is_durative else up.InstantaneousAction)(name, **signature)
        terms, times = [action.x, *self.things], [up.StartTiming(), up.EndTiming()]
        if is_durative:
            times += (
                []
                if self.tasks
                else [up.StartTiming(Fraction(1, 2)), up.EndTiming() - Fraction(1, 4)]
            )
            low = self.pick([1, Fraction(4, 3), self.count + 2])
            action.set_closed_duration_interval(low, self.pick([low, 5]))
            span = self.pick([*times, up.ClosedTimeInterval(*times[:2])])
            action.add_condition(span, self.condition(terms))
        else:
            action.add_precondition(self.condition(terms))
        v = up.Variable("each", Thing)
        effects = [
            (
                action.add_effect,
                self.flag(action.x),
                self.pick([True, self.good(action.x), up.Not(self.flag(self.held))]),
                [],
            ),
            (action.add_effect, self.flag(v), self.pick([True, False]), [v]),
            (action.add_effect, self.held, action.x, []),
            (action.add_effect, self.level, 1 - self.level, []),
            (
                self.pick([action.add_increase_effect, action.add_decrease_effect]),
                self.count,
                1,
                [],
            ),
        ]
        if "i" in signature:
            effects.append((action.add_effect, self.cell(action.i, action.b), True, []))
        for add, target, value, each in self.random.sample(effects, 2):
            when = self.condition(terms, 0) if self.random.random() < 0.3 else True
            add(*[self.pick(times)] * is_durative, target, value, when, forall=each)
        return action

    def add_tasks(self):
        """Any sequence of actions refines the task."""
        problem = self.problem
        task, stop = problem.add_task("play"), Method("stop")
        stop.set_task(task)
        problem.add_method(stop)
        for action in problem.actions:
            method = Method(f"with {action.name}", x=action.x.type)
            method.set_task(task)
            method.set_ordered(method.add_subtask(action, method.x), method.add_subtask(task))
            problem.add_method(method)
        problem.task_network.add_subtask(task)

    def instances(self):
        def values(kind):
            return (
                self.problem.objects(kind)
                if kind.is_user_type()
                else [False, True]
                if kind.is_bool_type()
                else [0, 1]
            )

        return [
            ActionInstance(action, arguments)
            for action in self.problem.actions
            for arguments in product(*(values(it.type) for it in action.parameters))
        ]

    def has_plan(self):
        simulator = UPSequentialSimulator(self.problem, error_on_failed_checks=False)
        targets = [
            it for fluent in self.problem.fluents for it in get_all_fluent_exp(self.problem, fluent)
        ]
        waiting, seen, instances = [simulator.get_initial_state()], set(), self.instances()
        for state in waiting:
            key = tuple(state.get_value(it).constant_value() for it in targets)
            if key not in seen:
                seen.add(key)
                if simulator.is_goal(state):
                    return True
                for instance in instances:
                    # It raises this where the arguments make a condition false.
                    with suppress(UPInvalidActionError):
                        waiting += filter(None, [simulator.apply(state, instance)])
        return False


pytestmark = pytest.mark.filterwarnings("ignore:We cannot establish", "ignore:The Grounder")


@pytest.mark.parametrize("tasks", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_answer_is_that_of_a_search_through_the_simulator(seed, tasks):
    maker = Maker(seed, tasks=tasks)
    result = solve(maker.problem)
    if maker.has_plan():
        assert result.status in SOLVED, result.log_messages
        judged, verdict = theirs(maker.problem, result.plan), ours(maker.problem, result.plan)
        assert judged and verdict, verdict.log_messages
        assert verdict.metric_evaluations == judged.metric_evaluations
    else:
        assert result.status == Status.UNSOLVABLE_PROVEN, result.log_messages


@pytest.mark.parametrize("seed", SEEDS)
def test_the_validators_agree_on_sequences(seed):
    maker = Maker(seed)
    if seed % 2:
        maker.problem.clear_goals()
    for length in (1, 2, 3):
        plan = SequentialPlan(maker.random.sample(maker.instances(), length))
        verdict, judged = ours(maker.problem, plan), theirs(maker.problem, plan)
        assert verdict.status == judged.status, (plan, verdict.log_messages)


@pytest.mark.parametrize("tasks", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_temporal_plan_is_valid(seed, tasks):
    maker = Maker(seed, tasks=tasks, timed=True)
    result = solve(maker.problem, node_limit=2000, threads=1)
    if result.status in SOLVED:
        assert theirs(maker.problem, result.plan), result.plan
        verdict = ours(maker.problem, result.plan)
        assert verdict, verdict.log_messages
    else:
        assert result.status in (Status.UNSOLVABLE_PROVEN, Status.UNSOLVABLE_INCOMPLETELY), (
            result.log_messages
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_no_timed_plan_is_accepted_that_they_reject(seed):
    """The other way round, theirs lets a number leave its bounds."""
    maker = Maker(seed, timed=True)
    maker.problem.clear_goals()
    for _ in range(3):
        steps = [
            (
                Fraction(maker.random.randrange(6), 3),
                it,
                maker.pick([1, 2, Fraction(4, 3)])
                if hasattr(type(it.action), "duration")
                else None,
            )
            for it in maker.random.sample(maker.instances(), 2)
        ]
        verdict = ours(maker.problem, plan := TimeTriggeredPlan(steps))
        assert verdict.status != ValidationResultStatus.UNKNOWN, verdict.log_messages
        assert not verdict or theirs(maker.problem, plan), plan
