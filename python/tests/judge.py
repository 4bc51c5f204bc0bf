"""unified-planning's validators, and short ways to call the engine."""

from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines.plan_validator import (
    SequentialPlanValidator,
    TimeTriggeredPlanValidator,
)
from unified_planning.plans import ActionInstance, HierarchicalPlan, PlanKind
from unified_planning.shortcuts import OneshotPlanner, PlanValidator

SOLVED = (Status.SOLVED_SATISFICING, Status.SOLVED_OPTIMALLY)


def theirs(problem, plan):
    if isinstance(plan, HierarchicalPlan):
        assert_refines(problem.task_network, plan.decomposition, {})
        plan = plan.action_plan
    is_timed = plan.kind == PlanKind.TIME_TRIGGERED_PLAN
    validator = TimeTriggeredPlanValidator() if is_timed else SequentialPlanValidator()
    validator.skip_checks = True
    return validator.validate(problem, plan)


def assert_refines(network, decomposition, values):
    """It has no validator for tasks, so their shape is checked here."""
    assert set(decomposition.subtasks) == {it.identifier for it in network.subtasks}
    for subtask in network.subtasks:
        child = decomposition.subtasks[subtask.identifier]
        if isinstance(child, ActionInstance):
            task, arguments = child.action, child.actual_parameters
        else:
            own = dict(
                zip((it.name for it in child.method.parameters), child.parameters, strict=True)
            )
            head = child.method.achieved_task
            task, arguments = head.task, [own[it.name] for it in head.parameters]
            assert_refines(child.method, child.decomposition, own)
        assert task == subtask.task
        for term, value in zip(subtask.parameters, arguments, strict=True):
            is_variable = term.is_parameter_exp()
            assert value == (
                values.setdefault(term.parameter().name, value) if is_variable else term
            )


def ours(problem, plan):
    with PlanValidator(name="almanac") as validator:
        return validator.validate(problem, plan)


def solve(problem, timeout=60, **params):
    with OneshotPlanner(name="almanac", params=params) as planner:
        return planner.solve(problem, timeout=timeout)


def solved(problem, **params):
    """A result whose plan both validators accept."""
    result = solve(problem, **params)
    assert result.status in SOLVED, result.log_messages
    assert theirs(problem, result.plan), result.plan
    verdict = ours(problem, result.plan)
    assert verdict, verdict.log_messages
    return result
