"""The actions of a plan with their times, and the rules on them that no text can state."""

from collections import defaultdict
from collections.abc import Generator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, cast

from unified_planning.engines.plan_validator import TimeTriggeredPlanValidator
from unified_planning.model import DurativeAction, Expression, FNode, Problem, State, UPState
from unified_planning.model.walkers import StateEvaluator
from unified_planning.plans import (
    ActionInstance,
    HierarchicalPlan,
    Plan,
    SequentialPlan,
    TimeTriggeredPlan,
)


@dataclass
class Step:
    start: Fraction
    action: ActionInstance
    duration: Fraction | None

    @property
    def end(self) -> Fraction:
        return self.start + (self.duration or 0)


def steps_of(plan: Plan) -> list[Step]:
    flat = plan.action_plan if isinstance(plan, HierarchicalPlan) else plan
    if isinstance(flat, TimeTriggeredPlan):
        return [
            Step(Fraction(start), action, None if duration is None else Fraction(duration))
            for start, action, duration in flat.timed_actions
        ]
    actions = cast(SequentialPlan, flat).actions
    return [Step(Fraction(place), action, None) for place, action in enumerate(actions)]


def timed(problem: Problem, steps: list[Step]) -> TimeTriggeredPlan:
    actions = [(step.start, step.action, step.duration) for step in steps]
    return TimeTriggeredPlan(actions, problem.environment)


def self_overlap(problem: Problem, steps: list[Step]) -> Step | None:
    """A step that starts while the same action still runs, if the problem forbids that."""
    runs = defaultdict(list)
    for step in sorted(steps, key=lambda it: it.start) if not problem.self_overlapping else []:
        runs[step.action.action.name, step.action.actual_parameters].append(step)
    pairs = (pair for group in runs.values() for pair in pairwise(group))
    return next((later for earlier, later in pairs if later.start < earlier.end), None)


def is_too_dense(problem: Problem, steps: list[Step]) -> bool:
    """Whether two events are closer than the problem's `epsilon`."""
    least = timed(problem, steps).extract_epsilon(problem) if problem.epsilon else None
    return least is not None and problem.epsilon is not None and least < problem.epsilon


def mend_durations(problem: Problem, steps: list[Step]) -> list[Step]:
    """Makes each duration exact that Almanac has rounded, such as 10/3. Gives those steps."""
    static, fluents_in = problem.get_static_fluents(), problem.environment.free_vars_extractor.get
    initial = UPState(problem.explicit_initial_values, problem)
    evaluator, mended = StateEvaluator(problem), []
    trace: dict[Fraction, State] = {}
    for step in sorted(steps, key=lambda it: it.start):
        action = step.action.action
        if not isinstance(action, DurativeAction) or step.duration is None:
            continue
        bounds = action.duration.lower, action.duration.upper
        state: State = initial
        if any(it.fluent() not in static for bound in bounds for it in fluents_in(bound)):
            trace = trace or _trace(problem, steps)
            state = trace[max(time for time in trace if time < step.start)]
        values: dict[Expression, Expression] = dict(
            zip(action.parameters, step.action.actual_parameters, strict=True)
        )
        low, high = (_value(evaluator.evaluate(it.substitute(values), state)) for it in bounds)
        if not low <= step.duration <= high:
            step.duration = min(max(step.duration, low), high)
            mended.append(step)
    return mended


def exact_faults(problem: Problem, steps: list[Step]) -> list[str]:
    """Why mended steps are no plan. unified-planning judges them, since its times are fractions."""
    validator = TimeTriggeredPlanValidator(environment=problem.environment)
    validator.skip_checks = True
    verdict = validator.validate(problem, timed(problem, steps))
    return [] if verdict else ["it is valid only with its durations rounded"]


def _value(constant: FNode) -> Fraction:
    return Fraction(cast(Fraction, constant.constant_value()))


def _trace(problem: Problem, steps: list[Step]) -> dict[Fraction, State]:
    """The state after each event, whether or not the conditions hold."""
    result = _Replay(problem)._validate(problem, timed(problem, steps))
    return cast(dict[Fraction, State], result.trace)


class _Replay(TimeTriggeredPlanValidator):
    """It would cut the trace short at the first rounded duration."""

    def __init__(self, problem: Problem) -> None:
        TimeTriggeredPlanValidator.__init__(self, environment=problem.environment)

    def _states_in_interval(self, *_: object, **__: object) -> Generator[Any, None, None]:
        yield from ()
