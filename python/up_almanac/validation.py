"""Has Almanac's validator judge a plan."""

import math
from fractions import Fraction

from unified_planning.engines.results import (
    FailedValidationReason,
    LogLevel,
    LogMessage,
    ValidationResult,
    ValidationResultStatus,
)
from unified_planning.model import PlanQualityMetric, Problem
from unified_planning.model.htn import HierarchicalProblem
from unified_planning.plans import HierarchicalPlan, Plan, PlanKind

from .command import Command, Json
from .schedule import Step, is_too_dense, mend_durations, self_overlap, steps_of
from .source import Inexpressible
from .translation import PLAN_FILE, Misfit, Translation

# Almanac reports a value as a double, which gives a fraction back if it is as simple as this.
_LARGEST_DENOMINATOR = 10**7


def validate(problem: Problem, plan: Plan, engine: str) -> ValidationResult:
    def result(
        status: ValidationResultStatus, text: str, step: Step | None = None
    ) -> ValidationResult:
        level = LogLevel.ERROR if status == ValidationResultStatus.UNKNOWN else LogLevel.INFO
        outcome = ValidationResult(status, engine, [LogMessage(level, text)])
        if step is not None:
            outcome.reason = FailedValidationReason.INAPPLICABLE_ACTION
            outcome.inapplicable_action = step.action
        return outcome

    steps = steps_of(plan)
    try:
        # HDDL says less of the actions than ANML does, so the tasks are checked second.
        verdict = _judge(problem, plan, steps, tasks=False)
        if verdict["status"] == "valid" and isinstance(problem, HierarchicalProblem):
            with_tasks = _judge(problem, plan, steps, tasks=True)
            if with_tasks["status"] != "valid":
                verdict = with_tasks | {"action": None, "rule": "refinement"}
    except Misfit as error:
        return result(ValidationResultStatus.INVALID, str(error))
    except Inexpressible as error:
        return result(ValidationResultStatus.UNKNOWN, str(error))

    if verdict["status"] == "invalid":
        place = verdict.get("action")
        step = None if place is None else steps[place]
        invalid = result(ValidationResultStatus.INVALID, verdict["reason"], step)
        if step is None and verdict["rule"] in ("timelines", "levels"):
            invalid.reason = FailedValidationReason.UNSATISFIED_GOALS
        return invalid
    if verdict["status"] != "valid":
        return result(ValidationResultStatus.UNKNOWN, verdict["reason"])
    for step in mend_durations(problem, steps):
        text = f"{step.action} must last exactly {step.duration}"
        return result(ValidationResultStatus.INVALID, text, step)

    valid = result(ValidationResultStatus.VALID, verdict["reason"])
    # unified-planning's own validators let both of these pass.
    warnings = []
    if overlap := self_overlap(problem, steps):
        warnings.append(f"{overlap.action} overlaps itself, though `self_overlapping` is off")
    if is_too_dense(problem, steps):
        warnings.append("two events are closer than the problem's `epsilon`")
    valid.log_messages = [LogMessage(LogLevel.WARNING, text) for text in warnings]
    for metric in problem.quality_metrics:
        value = _value(problem, metric, steps, verdict)
        valid.metric_evaluations = None if value is None else {metric: value}
    return valid


def _judge(problem: Problem, plan: Plan, steps: list[Step], *, tasks: bool) -> Json:
    translation = Translation(problem, _decimal_scale(steps), tasks=tasks)
    flat = plan.action_plan if isinstance(plan, HierarchicalPlan) else plan
    if translation.is_temporal and steps and flat.kind == PlanKind.SEQUENTIAL_PLAN:
        raise Inexpressible("a temporal problem needs a plan with times")
    files = translation.files | {PLAN_FILE: translation.write_plan(plan, steps)}
    with Command(["validate", *translation.arguments, "--plan", PLAN_FILE, "--json"], files) as run:
        reports = list(run.reports())
        verdict = reports[0] if reports else {"status": "error", "reason": run.finish()[1]}
    return verdict | {"reason": translation.names.restore(verdict["reason"])}


def _decimal_scale(steps: list[Step]) -> Fraction:
    """The least factor that gives every time a decimal form."""
    scale = math.lcm(*(time.denominator for step in steps for time in (step.start, step.end)))
    for prime in (2, 5):
        while scale % prime == 0:
            scale //= prime
    return Fraction(scale)


def _value(
    problem: Problem, metric: PlanQualityMetric, steps: list[Step], verdict: Json
) -> int | Fraction | None:
    if metric.is_minimize_makespan():
        # In unified-planning, what the problem schedules counts too.
        timings = [*problem.timed_effects]
        timings += [time for span in problem.timed_goals for time in (span.lower, span.upper)]
        scheduled = [timing.delay for timing in timings if timing.is_from_start()]
        return max([0, *scheduled, *(step.end for step in steps)])
    if verdict["metric"] is None:
        return None
    value = Fraction(verdict["metric"]).limit_denominator(_LARGEST_DENOMINATOR)
    return value.numerator if value.denominator == 1 else value
