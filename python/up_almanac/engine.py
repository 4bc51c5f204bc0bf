"""The engine: a oneshot planner, an anytime planner and a plan validator."""

import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from typing import IO, cast

from unified_planning.engines import (
    AnytimeGuarantee,
    Engine,
    LogLevel,
    LogMessage,
    OptimalityGuarantee,
    PlanGenerationResult,
    PlanGenerationResultStatus,
    ValidationResult,
    ValidationResultStatus,
)
from unified_planning.engines.mixins import (
    AnytimePlannerMixin,
    OneshotPlannerMixin,
    PlanValidatorMixin,
)
from unified_planning.model import AbstractProblem, Problem, ProblemKind, State
from unified_planning.plans import Plan, PlanKind

from . import kinds
from .search import Search
from .validation import validate

_PLANS = (PlanKind.SEQUENTIAL_PLAN, PlanKind.TIME_TRIGGERED_PLAN, PlanKind.HIERARCHICAL_PLAN)


class AlmanacEngine(Engine, OneshotPlannerMixin, AnytimePlannerMixin, PlanValidatorMixin):
    """The parameters are the flags of `almanac solve`, and `memory` is in megabytes.

    With `anytime`, `solve` goes on until it has proven its plan optimal or its time is up.
    """

    NAME = "almanac"

    def __init__(
        self,
        *,
        anytime: bool = False,
        threads: int | None = None,
        memory: int | None = None,
        node_limit: int | None = None,
        strategy: str | None = None,
        seed: int | None = None,
    ) -> None:
        Engine.__init__(self)
        OneshotPlannerMixin.__init__(self)
        AnytimePlannerMixin.__init__(self)
        flags = {
            "threads": threads,
            "memory": memory,
            "node-limit": node_limit,
            "strategy": strategy,
            "seed": seed,
        }
        self._flags = [f"--{name}={value}" for name, value in flags.items() if value is not None]
        self._anytime = anytime
        self._searches: dict[int, Search] = {}

    @property
    def name(self) -> str:
        return self.NAME

    @staticmethod
    def supported_kind() -> ProblemKind:
        return kinds.supported_kind()

    @staticmethod
    def supports(problem_kind: ProblemKind) -> bool:
        return not kinds.unsupported(problem_kind)

    @staticmethod
    def supports_plan(plan_kind: PlanKind) -> bool:
        return plan_kind in _PLANS

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        return optimality_guarantee == OptimalityGuarantee.SATISFICING

    @staticmethod
    def ensures(anytime_guarantee: AnytimeGuarantee) -> bool:
        return anytime_guarantee == AnytimeGuarantee.INCREASING_QUALITY

    def destroy(self) -> None:
        """Ends the searches whose results were not read to the end."""
        for search in list(self._searches.values()):
            search.stop()

    def _solve(
        self,
        problem: AbstractProblem,
        heuristic: Callable[[State], float | None] | None = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
    ) -> PlanGenerationResult:
        if heuristic is not None:
            warnings.warn("Almanac does not use a custom heuristic.", stacklevel=3)
        return deque(self._search(problem, self._anytime, timeout, output_stream), maxlen=1).pop()

    def _get_solutions(
        self,
        problem: AbstractProblem,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
    ) -> Iterator[PlanGenerationResult]:
        return self._search(problem, True, timeout, output_stream)

    def _validate(self, problem: AbstractProblem, plan: Plan) -> ValidationResult:
        logs = _refusal(problem)
        if not self.supports_plan(plan.kind):
            logs.append(LogMessage(LogLevel.ERROR, f"Almanac cannot read a {plan.kind.name}."))
        if logs:
            return ValidationResult(ValidationResultStatus.UNKNOWN, self.name, logs)
        return validate(cast(Problem, problem), plan, self.name)

    def _search(
        self, problem: AbstractProblem, anytime: bool, timeout: float | None, echo: IO[str] | None
    ) -> Iterator[PlanGenerationResult]:
        deadline = None if timeout is None else time.monotonic() + timeout
        # An engine that was chosen by name is only warned of, and then gets the problem.
        if logs := _refusal(problem):
            status = PlanGenerationResultStatus.UNSUPPORTED_PROBLEM
            yield PlanGenerationResult(status, None, self.name, log_messages=logs)
            return
        flags = self._flags + ["--anytime"] * anytime
        search = Search(cast(Problem, problem), self.name, flags, deadline, echo)
        self._searches[id(search)] = search
        try:
            yield from search.results()
        finally:
            del self._searches[id(search)]


def _refusal(problem: AbstractProblem) -> list[LogMessage]:
    features = ", ".join(kinds.unsupported(problem.kind))
    return [LogMessage(LogLevel.ERROR, f"Almanac does not handle {features}.")] if features else []
