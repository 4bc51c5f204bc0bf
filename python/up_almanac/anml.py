"""Writes a problem in the event dialect of ANML, which has unified-planning's own meaning.

Its `ANMLWriter` leaves out the metric, and keeps no record of the names that it changes.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import cast

from unified_planning.model import (
    Effect,
    FNode,
    MaximizeExpressionOnFinalState,
    MinimizeExpressionOnFinalState,
    OperatorKind,
    Parameter,
    TimeInterval,
    Timing,
    Type,
    Variable,
)
from unified_planning.model.types import _UserType

from .source import CHAINS, Operator, Source, decimal, duration_bounds, operands, type_bounds

_PAIRS = {
    OperatorKind.IMPLIES: "implies",
    OperatorKind.IFF: "==",
    OperatorKind.EQUALS: "==",
    OperatorKind.LE: "<=",
    OperatorKind.LT: "<",
    OperatorKind.MINUS: "-",
    OperatorKind.DIV: "/",
}


def write(source: Source) -> str:
    return "".join(f"{line}\n" for line in _Writer(source).lines())


def _number(number: int | Fraction) -> str:
    return decimal(number) or f"({number.numerator} / {number.denominator})"


class _Writer:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.word = source.names.word

    def lines(self) -> Iterator[str]:
        source, problem = self.source, self.source.problem
        # A goal over an interval would give a sequence of actions times.
        if not source.is_temporal:
            source.keep(problem.state_invariants)
        yield from self.declarations()
        for operator in source.operators:
            yield ""
            yield from self.action(operator)
        yield ""
        for target, value in problem.explicit_initial_values.items():
            yield f"[start] {self.term(target)} := {self.whole(value)};"
        for timing, effects in problem.timed_effects.items():
            yield from (self.effect(timing, effect) for effect in effects)
        yield ""
        yield from (f"goal [end] {self.whole(goal)};" for goal in source.goals)
        for span, goals in problem.timed_goals.items():
            yield from (f"goal {self.interval(span)} {self.whole(goal)};" for goal in goals)
        for invariant in problem.state_invariants if source.is_temporal else []:
            yield from (f"goal [{span}] {self.whole(invariant)};" for span in ("all", "end"))
        if source.metric is not None:
            yield f'::("metric", {self.metric()});'

    def declarations(self) -> Iterator[str]:
        source = self.source
        for kind in source.problem.user_types:
            father = cast(_UserType, kind).father
            yield f"type {self.type(kind)}{f' < {self.type(father)}' if father else ''};"
        members: dict[Type, list[str]] = {}
        for it in source.problem.all_objects:
            members.setdefault(it.type, []).append(self.word("object", it.name))
        for kind, words in members.items():
            yield f"instance {self.type(kind)} {', '.join(words)};"
        for fluent in source.fluents:
            text = f"fluent {self.type(fluent.type)} {self.word('fluent', fluent.name)}"
            if fluent.signature:
                text += self.parameters("parameter", fluent.signature)
            if fluent in source.defaults:
                text += f" := {self.whole(source.defaults[fluent])}"
            yield f"{text};"

    def action(self, operator: Operator) -> Iterator[str]:
        action = operator.action
        head = self.word("action", action.name) + self.parameters("parameter", action.parameters)
        if operator.duration is None:
            head += ' ::("InstantaneousAction")'
        if operator.cost is not None:
            head += f' ::("cost", {self.whole(operator.cost)})'
        yield f"action {head} {{"
        for sign, bound in duration_bounds(operator.duration) if operator.duration else []:
            yield f"  duration {':=' if sign == '=' else sign} {self.term(self.source.scaled(bound))};"
        for span, condition in operator.conditions:
            yield f"  {self.interval(span)} {self.whole(condition)};"
        yield from (f"  {self.effect(timing, effect)}" for timing, effect in operator.effects)
        yield "};"

    def metric(self) -> str:
        metric = self.source.metric
        if isinstance(metric, MinimizeExpressionOnFinalState):
            return f'"minimize", {self.whole(metric.expression)}'
        if isinstance(metric, MaximizeExpressionOnFinalState):
            return f'"maximize", {self.whole(metric.expression)}'
        if metric is not None and metric.is_minimize_action_costs():
            return '"minimize-action-cost"'
        if metric is not None and metric.is_minimize_makespan():
            return '"minimize-makespan"'
        return '"minimize-plan-length"'

    def type(self, kind: Type) -> str:
        if kind.is_bool_type():
            return "boolean"
        if kind.is_user_type():
            return self.source.type_word(kind)
        name = "integer" if kind.is_int_type() else "float"
        low, high = type_bounds(kind)
        if low is None and high is None:
            return name
        left = "(-infinity" if low is None else f"[{_number(low)}"
        return f"{name}{left}, {'infinity)' if high is None else f'{_number(high)}]'}"

    def parameters(self, sort: str, declared: Iterable[Parameter | Variable]) -> str:
        return (
            f"({', '.join(f'{self.type(it.type)} {self.word(sort, it.name)}' for it in declared)})"
        )

    def time(self, timing: Timing) -> str:
        point, delay = (
            "start" if timing.is_from_start() else "end",
            timing.delay * self.source.scale,
        )
        return f"{point} {'+' if delay > 0 else '-'} {_number(abs(delay))}" if delay else point

    def interval(self, span: TimeInterval) -> str:
        if span.lower == span.upper and not span.is_left_open():
            return f"[{self.time(span.lower)}]"
        left, right = "[("[span.is_left_open()], "])"[span.is_right_open()]
        return f"{left}{self.time(span.lower)}, {self.time(span.upper)}{right}"

    def effect(self, timing: Timing, effect: Effect) -> str:
        sign = (
            ":increase" if effect.is_increase() else ":decrease" if effect.is_decrease() else ":="
        )
        text = f"{self.term(effect.fluent)} {sign} {self.whole(effect.value)};"
        if effect.is_conditional():
            text = f"when {self.term(effect.condition)} {{ {text} }};"
        if effect.is_forall():
            text = f"forall {self.parameters('variable', effect.forall)} {{ {text} }};"
        return f"[{self.time(timing)}] {text}"

    def term(self, node: FNode) -> str:
        """An expression that may stand beside an operator."""
        is_signed = node.is_constant() and self.whole(node).startswith("-")
        is_tight = (not node.args or node.is_fluent_exp()) and not is_signed
        return self.whole(node) if is_tight else f"({self.whole(node)})"

    def whole(self, node: FNode) -> str:
        kind = node.node_type
        if leaf := self.source.leaf(node, ""):
            return leaf
        if node.is_bool_constant():
            return "true" if node.is_true() else "false"
        if node.is_constant():
            return _number(cast(Fraction, node.constant_value()))
        if node.is_fluent_exp():
            name = self.word("fluent", node.fluent().name)
            return f"{name}({', '.join(map(self.whole, node.args))})" if node.args else name
        if node.is_not():
            return f"not {self.term(node.arg(0))}"
        if node.is_exists() or node.is_forall():
            head = kind.name.lower() + self.parameters("variable", node.variables())
            return f"({head} {{ {self.whole(node.arg(0))}; }})"
        if kind in CHAINS:
            return f" {CHAINS[kind]} ".join(map(self.term, operands(node)))
        return f" {_PAIRS[kind]} ".join(map(self.term, node.args))
