"""unified-planning's own example problems, with its validators as the judge."""

import pytest
from judge import SOLVED, Status, ours, solved, theirs
from unified_planning.engines import ValidationResultStatus
from unified_planning.shortcuts import AnytimePlanner
from unified_planning.test.examples import get_example_problems

from up_almanac import AlmanacEngine

EXAMPLES = get_example_problems()
TAKEN = [name for name, it in EXAMPLES.items() if AlmanacEngine.supports(it.problem.kind)]


def test_only_the_examples_with_features_that_are_out_of_scope_are_refused():
    beyond = {"SCHEDULING", "OVERSUBSCRIPTION", "TASK_ORDER_TEMPORAL"}
    beyond |= {"UNBOUNDED_INT_ACTION_PARAMETERS"}
    beyond |= {"INCREASE_CONTINUOUS_EFFECTS", "DECREASE_CONTINUOUS_EFFECTS"}
    assert TAKEN == [name for name, it in EXAMPLES.items() if not it.problem.kind.features & beyond]
    assert len(TAKEN) > 50


@pytest.mark.parametrize("name", TAKEN)
def test_an_example_is_solved_and_its_plans_are_judged(name):
    example = EXAMPLES[name]
    problem = example.problem
    assert example.solvable
    solved(problem)
    for plan in example.valid_plans:
        # Their validator has the last word: it rejects the plan of `basic_undef_numeric`.
        verdict, judged = ours(problem, plan), theirs(problem, plan)
        assert verdict.status == judged.status, verdict.log_messages
        assert verdict.metric_evaluations == judged.metric_evaluations
    for plan in example.invalid_plans:
        verdict = ours(problem, plan)
        assert verdict.status == ValidationResultStatus.INVALID, verdict.log_messages


@pytest.mark.parametrize("name", [it for it in TAKEN if EXAMPLES[it].problem.quality_metrics])
def test_an_anytime_search_ends_with_the_optimum(name):
    problem, optimum = EXAMPLES[name].problem, EXAMPLES[name].optimum
    with AnytimePlanner(name="almanac") as planner:
        *earlier, last = planner.get_solutions(problem, timeout=60)
    assert {it.status for it in earlier} == {Status.INTERMEDIATE}
    values = [next(iter(theirs(problem, it.plan).metric_evaluations.values())) for it in earlier]
    assert values == sorted(set(values), reverse=True)
    assert last.status in SOLVED and last.plan == earlier[-1].plan
    if optimum is not None:
        assert (last.status, values[-1]) == (Status.SOLVED_OPTIMALLY, optimum)


@pytest.mark.filterwarnings("ignore:We cannot establish")
@pytest.mark.parametrize("name", [it for it in EXAMPLES if it not in TAKEN])
def test_any_other_is_reported_as_unsupported(name):
    engine = AlmanacEngine()
    engine.error_on_failed_checks = False
    assert engine.solve(EXAMPLES[name].problem).status == Status.UNSUPPORTED_PROBLEM
