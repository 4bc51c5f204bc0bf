"""Runs a search, and says what came of it in unified-planning's terms."""

import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import IO

from unified_planning.engines.results import LogLevel, LogMessage, PlanGenerationResult
from unified_planning.engines.results import PlanGenerationResultStatus as Status
from unified_planning.model import Problem
from unified_planning.plans import Plan

from .command import BAD_INPUT, Command, Json
from .schedule import exact_faults, is_too_dense, mend_durations, self_overlap
from .source import Inexpressible
from .translation import Translation
from .validation import validate

# The time that Almanac leaves between dependent events.
_SEPARATION = Fraction(1, 100)
_LIMITS = {"time": Status.TIMEOUT, "memory": Status.MEMOUT}


class _SelfOverlap(Exception):
    """Only a search with locks will do."""


@dataclass
class Search:
    problem: Problem
    engine: str
    flags: list[str]
    deadline: float | None
    echo: IO[str] | None
    _command: Command | None = field(default=None, init=False)
    _best: Plan | None = field(default=None, init=False)
    _value: Fraction | None = field(default=None, init=False)
    _is_stopped: bool = field(default=False, init=False)
    _logs: list[LogMessage] = field(default_factory=list, init=False)

    def results(self) -> Generator[PlanGenerationResult, None, None]:
        """Each better plan of an anytime search, and then the final result."""
        try:
            # Locks slow a search and spoil its proofs, and few problems need them.
            try:
                yield from self._attempt(locks=False)
            except _SelfOverlap:
                yield from self._attempt(locks=True)
        except Inexpressible as error:
            self._logs.append(LogMessage(LogLevel.ERROR, str(error)))
            yield self._result(Status.UNSUPPORTED_PROBLEM, {})

    def stop(self) -> None:
        self._is_stopped = True
        if self._command is not None:
            self._command.stop()

    def _attempt(self, *, locks: bool) -> Iterator[PlanGenerationResult]:
        epsilon = self.problem.epsilon
        scale = _SEPARATION / epsilon if epsilon and epsilon > _SEPARATION else Fraction(1)
        translation = Translation(self.problem, scale, locks=locks)
        arguments = ["solve", *translation.arguments, "--json", "--stream", "--stop-on-eof"]
        if self.deadline is not None:
            arguments += ["--timeout", str(max(self.deadline - time.monotonic(), 1e-6))]
        last: Json = {"status": "error"}
        is_exact = not locks and not (translation.has_tasks and translation.is_temporal)
        with Command(arguments + self.flags, translation.files, self.echo) as self._command:
            for report in self._command.reports():
                is_better = report["status"] == "solved" and self._is_better(report)
                is_taken = is_better and self._take(translation, report, locks=locks)
                is_exact &= is_taken or not is_better
                if not report.get("intermediate"):
                    last = report
                elif is_taken:
                    yield self._result(Status.INTERMEDIATE, report)
            code, notes = self._command.finish()
        level = LogLevel.ERROR if last["status"] == "error" else LogLevel.INFO
        self._logs.append(LogMessage(level, translation.names.restore(notes)))
        yield self._result(self._status(last, code, is_exact and "caveat" not in last), last)

    def _is_better(self, report: Json) -> bool:
        new, old = report["metric"], self._value
        if self._best is None or new is None or old is None:
            return self._best is None or new is not None
        metrics = self.problem.quality_metrics
        is_maximised = any(it.is_maximize_expression_on_final_state() for it in metrics)
        return bool(new > old if is_maximised else new < old)

    def _take(self, translation: Translation, report: Json, *, locks: bool) -> bool:
        """Keeps a plan, unless it breaks a rule that the text could not state."""
        numbered = translation.read_steps(report)
        steps = list(numbered.values())
        is_mended = bool(mend_durations(self.problem, steps))
        if self_overlap(self.problem, steps) and not locks:
            raise _SelfOverlap
        plan, faults = translation.read_plan(report, numbered), []
        if is_too_dense(self.problem, steps):
            faults = ["two of its events are closer than the problem's `epsilon`"]
        elif is_mended:
            faults = exact_faults(self.problem, steps)
        elif translation.has_tasks and translation.is_temporal:
            # HDDL cannot say all that holds between timed effects.
            verdict = validate(self.problem, plan, self.engine)
            faults = [] if verdict else [it.message for it in verdict.log_messages or []]
        self._logs += [LogMessage(LogLevel.WARNING, f"A plan was dropped: {it}") for it in faults]
        if not faults:
            self._best, self._value = plan, report["metric"]
        return not faults

    def _status(self, report: Json, code: int, is_exact: bool) -> Status:
        if self._best is not None:
            is_optimal = is_exact and report.get("optimal") and self.problem.quality_metrics
            return Status.SOLVED_OPTIMALLY if is_optimal else Status.SOLVED_SATISFICING
        if report["status"] == "unsolvable" and is_exact:
            return Status.UNSOLVABLE_PROVEN
        if report["status"] == "error" and not self._is_stopped:
            is_refused = code == BAD_INPUT and "diagnostics" in report
            return Status.UNSUPPORTED_PROBLEM if is_refused else Status.INTERNAL_ERROR
        return _LIMITS.get(report.get("limit", ""), Status.UNSOLVABLE_INCOMPLETELY)

    def _result(self, status: Status, report: Json) -> PlanGenerationResult:
        stats = report.get("stats", {})
        metrics = {name: str(stats[name]) for name in ("generated", "expanded") if name in stats}
        if "seconds" in stats:
            metrics["engine_internal_time"] = str(float(stats["seconds"]))
        return PlanGenerationResult(status, self._best, self.engine, metrics, list(self._logs))
