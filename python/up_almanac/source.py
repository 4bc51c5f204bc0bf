"""A problem of unified-planning, put into the shape that both writers need."""

from collections import OrderedDict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import cast

from unified_planning.model import (
    Action,
    DurationInterval,
    DurativeAction,
    Effect,
    EndTiming,
    Fluent,
    FNode,
    InstantaneousAction,
    MinimizeActionCosts,
    OperatorKind,
    PlanQualityMetric,
    Problem,
    StartTiming,
    TimeInterval,
    TimePointInterval,
    Timing,
    Type,
)
from unified_planning.model.types import _IntType, _RealType, _UserType

from .names import Names

# The operators that take any number of operands. Both languages spell them alike.
CHAINS = {
    OperatorKind.AND: "and",
    OperatorKind.OR: "or",
    OperatorKind.PLUS: "+",
    OperatorKind.TIMES: "*",
}


class Inexpressible(Exception):
    """The problem has something that its kind does not show, and that Almanac cannot take."""


@dataclass
class Operator:
    """An action, with or without a duration."""

    action: Action
    duration: DurationInterval | None
    conditions: list[tuple[TimeInterval, FNode]]
    effects: list[tuple[Timing, Effect]]
    cost: FNode | None = None

    def require(self, timing: Timing, condition: FNode) -> None:
        self.conditions.append((TimePointInterval(timing), condition))


class Source:
    """Each writer makes its own, and may add to its lists. The problem is never changed.

    Every time is written multiplied by `scale`. With `locks`, no action overlaps itself.
    """

    def __init__(
        self, problem: Problem, names: Names, scale: Fraction, *, locks: bool, is_temporal: bool
    ) -> None:
        self.problem = problem
        self.names = names
        self.scale = scale
        self.is_temporal = is_temporal
        self.expressions = problem.environment.expression_manager
        self.fluents = list(problem.fluents)
        self.defaults = dict(problem.fluents_defaults)
        self.goals = list(problem.goals)
        self.metric = _metric(problem)
        self.operators = [_operator(action) for action in problem.actions]
        if any(timing.delay <= 0 for timing in problem.timed_effects):
            raise Inexpressible("a timed effect must come after time 0: set an initial value")
        for operator in self.operators:
            if isinstance(self.metric, MinimizeActionCosts):
                operator.cost = self.metric.get_action_cost(operator.action)
            if locks and operator.duration is not None:
                self._lock(operator)

    def type_word(self, kind: Type) -> str:
        return self.names.word("type", cast(_UserType, kind).name)

    def leaf(self, node: FNode, mark: str) -> str | None:
        """An object or a variable, which `mark` precedes."""
        if node.is_object_exp():
            return self.names.word("object", node.object().name)
        if node.is_parameter_exp():
            return mark + self.names.word("parameter", node.parameter().name)
        if node.is_variable_exp():
            return mark + self.names.word("variable", node.variable().name)
        return None

    def scaled(self, length: FNode) -> FNode:
        return length if self.scale == 1 else self.expressions.Times(length, self.scale)

    def keep(self, invariants: Iterable[FNode]) -> None:
        """Each state is followed by an event or is the last, so it is tested there."""
        for invariant in invariants:
            self.goals.append(invariant)
            for operator in self.operators:
                operator.require(StartTiming(), invariant)
                if operator.duration is not None:
                    operator.require(EndTiming(), invariant)

    def _lock(self, operator: Operator) -> None:
        action, environment = operator.action, self.problem.environment
        name = f"{action.name} is running"
        while self.problem.has_name(name):
            name += "_"
        signature = OrderedDict((it.name, it.type) for it in action.parameters)
        lock = Fluent(name, environment.type_manager.BoolType(), signature, environment)
        true, false = self.expressions.TRUE(), self.expressions.FALSE()
        self.fluents.append(lock)
        self.defaults[lock] = false
        held = lock(*action.parameters)
        operator.require(StartTiming(), self.expressions.Not(held))
        operator.effects.append((StartTiming(), Effect(held, true, true)))
        operator.effects.append((EndTiming(), Effect(held, false, true)))


def _metric(problem: Problem) -> PlanQualityMetric | None:
    if len(problem.quality_metrics) > 1:
        raise Inexpressible("a problem may have only one quality metric")
    return next(iter(problem.quality_metrics), None)


def _operator(action: Action) -> Operator:
    if isinstance(action, DurativeAction):
        conditions = [(span, it) for span, group in action.conditions.items() for it in group]
        effects = [(timing, it) for timing, group in action.effects.items() for it in group]
        return Operator(action, action.duration, conditions, effects)
    action, start = cast(InstantaneousAction, action), StartTiming()
    conditions = [(TimePointInterval(start), it) for it in action.preconditions]
    return Operator(action, None, conditions, [(start, it) for it in action.effects])


def operands(node: FNode) -> Iterator[FNode]:
    """Those of a sum, a product, `and` or `or`, however deeply a loop has nested it."""
    waiting = [node]
    while waiting:
        part = waiting.pop()
        if part.node_type == node.node_type:
            waiting.extend(reversed(part.args))
        else:
            yield part


def duration_bounds(duration: DurationInterval) -> list[tuple[str, FNode]]:
    """Each comparison that the duration must pass."""
    is_closed = not (duration.is_left_open() or duration.is_right_open())
    if is_closed and duration.lower == duration.upper:
        return [("=", duration.lower)]
    return [
        (">" if duration.is_left_open() else ">=", duration.lower),
        ("<" if duration.is_right_open() else "<=", duration.upper),
    ]


def type_bounds(kind: Type) -> tuple[int | Fraction | None, int | Fraction | None]:
    if isinstance(kind, _IntType | _RealType):
        return kind.lower_bound, kind.upper_bound
    return None, None


def decimal(number: int | Fraction, most_places: int = 24) -> str | None:
    """The number written out exactly, if that can be done."""
    for places in range(most_places + 1):
        digits = abs(number) * 10**places
        if digits.denominator == 1:
            whole, rest = divmod(digits.numerator, 10**places)
            return "-" * (number < 0) + (f"{whole}.{rest:0{places}}" if places else f"{whole}")
    return None
