"""Writes a hierarchical problem in HDDL.

unified-planning's `PDDLWriter` refuses constraints and object fluents, drops the bounds of numbers,
and rounds fractions.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import cast

from unified_planning.model import (
    Effect,
    Fluent,
    FNode,
    MaximizeExpressionOnFinalState,
    MinimizeExpressionOnFinalState,
    Object,
    OperatorKind,
    Parameter,
    TimeInterval,
    Timing,
    Variable,
)
from unified_planning.model.fluent import get_all_fluent_exp
from unified_planning.model.htn import HierarchicalProblem, Method, Task
from unified_planning.model.htn.task_network import AbstractTaskNetwork
from unified_planning.model.types import _UserType

from .source import (
    CHAINS,
    Inexpressible,
    Operator,
    Source,
    decimal,
    duration_bounds,
    operands,
    type_bounds,
)

_OTHERS = {
    OperatorKind.NOT: "not",
    OperatorKind.IMPLIES: "imply",
    OperatorKind.EQUALS: "=",
    OperatorKind.LE: "<=",
    OperatorKind.LT: "<",
    OperatorKind.MINUS: "-",
    OperatorKind.DIV: "/",
}
# No word for a name has a dash.
_COST = "(total-cost)"


def write(source: Source) -> str:
    return "".join(f"{line}\n" for line in _Writer(source).lines())


def _list(*parts: str) -> str:
    return f"({' '.join(part for part in parts if part)})"


def _number(number: int | Fraction) -> str:
    return decimal(number) or f"(/ {number.numerator} {number.denominator})"


def _at(timing: Timing) -> str:
    return "at start" if timing.is_from_start() else "at end"


def _times(span: TimeInterval) -> list[str]:
    """As in unified-planning, a closed interval is last read before the effects at its end."""
    if span.lower == span.upper:
        return [_at(span.lower)]
    return ["over all"] if span.is_left_open() else ["at start", "over all"]


class _Writer:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.problem = cast(HierarchicalProblem, source.problem)
        self.word = source.names.word

    def lines(self) -> Iterator[str]:
        self.source.keep([*self.problem.state_invariants, *self.ranges()])
        yield "(define (domain model)"
        yield from (f"  {line}" for line in self.domain())
        yield ")\n\n(define (problem instance) (:domain model)"
        yield from (f"  {line}" for line in self.instance())
        yield ")"

    def ranges(self) -> Iterator[FNode]:
        """HDDL's numbers have no bounds of their own."""
        make, static = self.source.expressions, self.problem.get_static_fluents()
        for fluent in self.problem.fluents:
            if fluent in static:
                continue
            variables = [
                Variable(f"argument {position}", it.type, self.problem.environment)
                for position, it in enumerate(fluent.signature, 1)
            ]
            (low, high), level = type_bounds(fluent.type), fluent(*variables)
            tests = [] if low is None else [make.LE(low, level)]
            tests += [] if high is None else [make.LE(level, high)]
            if tests and not all(map(self.has_value, get_all_fluent_exp(self.problem, fluent))):
                raise Inexpressible(f"with tasks, the bounded `{fluent.name}` needs initial values")
            yield from (make.Forall(test, *variables) if variables else test for test in tests)

    def has_value(self, target: FNode) -> bool:
        return target.fluent() in self.source.defaults or (
            target in self.problem.explicit_initial_values
        )

    def domain(self) -> Iterator[str]:
        source, problem = self.source, self.problem
        yield _list(":types", *(self.type(cast(_UserType, it)) for it in problem.user_types))
        yield _list(":constants", *self.typed("object", "", problem.all_objects))
        yield _list(":predicates", *(self.signature(it) for it in source.fluents if _is_fact(it)))
        functions = [
            f"{self.signature(it)} - {source.type_word(it.type) if it.type.is_user_type() else 'number'}"
            for it in source.fluents
            if not _is_fact(it)
        ]
        yield _list(":functions", *functions, _COST if self.counts_costs() else "")
        for task in problem.tasks:
            yield _list(":task", self.word("task", task.name), self.parameters(task.parameters))
        for method in problem.methods:
            yield _section(self.method(method))
        for operator in source.operators:
            yield _section(self.action(operator))

    def instance(self) -> Iterator[str]:
        network = self.problem.task_network
        yield _section([":htn", self.parameters(network.variables), *self.network(network)])
        yield _section([":init", *self.initial_state()])
        yield _list(":goal", self.conjunction(self.source.goals))
        metric = self.source.metric
        if isinstance(metric, MinimizeExpressionOnFinalState):
            yield _list(":metric minimize", self.formula(metric.expression))
        elif isinstance(metric, MaximizeExpressionOnFinalState):
            yield _list(":metric maximize", self.formula(metric.expression))
        elif metric is not None:
            yield _list(":metric minimize", _COST if self.counts_costs() else "(total-time)")

    def counts_costs(self) -> bool:
        metric = self.source.metric
        return metric is not None and bool(
            metric.is_minimize_action_costs() or metric.is_minimize_sequential_plan_length()
        )

    def initial_state(self) -> Iterator[str]:
        values = {
            target: value
            for fluent, value in self.problem.fluents_defaults.items()
            if not value.is_false()
            for target in get_all_fluent_exp(self.problem, fluent)
        }
        for target, value in (values | self.problem.explicit_initial_values).items():
            if value.is_true():
                yield self.formula(target)
            elif not value.is_false():
                yield _list("=", self.formula(target), self.formula(value))
        for timing, effects in self.problem.timed_effects.items():
            time = _number(timing.delay * self.source.scale)
            for effect in effects:
                for ground in effect.expand_effect(self.problem):
                    if ground.is_conditional() or not ground.value.is_constant():
                        raise Inexpressible("with tasks, a timed effect must set a constant")
                    yield _list("at", time, self.change(ground, ground.value.is_true()))

    def method(self, method: Method) -> Iterator[str]:
        task = method.achieved_task
        arguments = ("?" + self.word("parameter", it.name) for it in task.parameters)
        yield f":method {self.word('method', method.name)}"
        yield self.parameters(method.parameters)
        yield f":task {_list(self.word('task', task.task.name), *arguments)}"
        if method.preconditions:
            yield f":precondition {self.conjunction(method.preconditions)}"
        yield from self.network(method)

    def network(self, network: AbstractTaskNetwork) -> Iterator[str]:
        labels = {it.identifier: f"task-{place}" for place, it in enumerate(network.subtasks, 1)}
        calls = []
        for subtask in network.subtasks:
            sort = "task" if isinstance(subtask.task, Task) else "action"
            call = _list(self.word(sort, subtask.task.name), *map(self.formula, subtask.parameters))
            calls.append(_list(labels[subtask.identifier], call))
        yield f":subtasks {_list('and', *calls)}"
        if order := network.partial_order():
            yield f":ordering {_list('and', *(_list('<', labels[a], labels[b]) for a, b in order))}"
        if constraints := network.non_temporal_constraints():
            yield f":constraints {self.conjunction(constraints)}"

    def action(self, operator: Operator) -> Iterator[str]:
        action, duration = operator.action, operator.duration
        yield f":{'durative-' if duration else ''}action {self.word('action', action.name)}"
        yield self.parameters(action.parameters)
        if duration is None:
            yield f":precondition {self.conjunction(it for _, it in operator.conditions)}"
        else:
            bounds = (
                _list(sign, "?duration", self.formula(self.source.scaled(bound)))
                for sign, bound in duration_bounds(duration)
            )
            conditions = (
                _list(time, self.formula(condition))
                for span, condition in operator.conditions
                for time in _times(span)
            )
            yield f":duration {_list('and', *bounds)}"
            yield f":condition {_list('and', *conditions)}"
        effects = [
            (_at(timing), text) for timing, it in operator.effects for text in self.effect(it)
        ]
        if self.counts_costs():
            is_counted = not (self.source.metric and self.source.metric.is_minimize_action_costs())
            amount = self.formula(operator.cost) if operator.cost is not None else str(+is_counted)
            effects.append(("at start", _list("increase", _COST, amount)))
        yield f":effect {_list('and', *(_list(*it) if duration else it[1] for it in effects))}"

    def effect(self, effect: Effect) -> Iterator[str]:
        make, value = self.source.expressions, effect.value
        cases = [(effect.condition, value.is_true())]
        if value.type.is_bool_type() and not value.is_constant():
            cases = [
                (make.And(effect.condition, value), True),
                (make.And(effect.condition, make.Not(value)), False),
            ]
        for condition, truth in cases:
            text = self.change(effect, truth)
            if not condition.is_true():
                text = _list("when", self.formula(condition), text)
            if effect.is_forall():
                text = _list("forall", _list(*self.typed("variable", "?", effect.forall)), text)
            yield text

    def change(self, effect: Effect, truth: bool) -> str:
        target = self.formula(effect.fluent)
        if effect.fluent.type.is_bool_type():
            return target if truth else _list("not", target)
        return _list(effect.kind.name.lower(), target, self.formula(effect.value))

    def type(self, kind: _UserType) -> str:
        father = self.source.type_word(kind.father) if kind.father else "object"
        return f"{self.source.type_word(kind)} - {father}"

    def typed(
        self, sort: str, mark: str, items: Iterable[Parameter | Variable | Object]
    ) -> list[str]:
        return [
            f"{mark}{self.word(sort, it.name)} - {self.source.type_word(it.type)}" for it in items
        ]

    def parameters(self, declared: Iterable[Parameter]) -> str:
        return f":parameters {_list(*self.typed('parameter', '?', declared))}"

    def signature(self, fluent: Fluent) -> str:
        return _list(
            self.word("fluent", fluent.name), *self.typed("parameter", "?", fluent.signature)
        )

    def conjunction(self, parts: Iterable[FNode]) -> str:
        return _list("and", *map(self.formula, parts))

    def formula(self, node: FNode) -> str:
        kind = node.node_type
        if leaf := self.source.leaf(node, "?"):
            return leaf
        if node.is_bool_constant():
            return "(and)" if node.is_true() else "(or)"
        if node.is_constant():
            return _number(cast(Fraction, node.constant_value()))
        if node.is_fluent_exp():
            return _list(self.word("fluent", node.fluent().name), *map(self.formula, node.args))
        if node.is_exists() or node.is_forall():
            variables = _list(*self.typed("variable", "?", node.variables()))
            return _list(kind.name.lower(), variables, self.formula(node.arg(0)))
        if node.is_iff():
            left, right = map(self.formula, node.args)
            return _list("and", _list("imply", left, right), _list("imply", right, left))
        if kind in CHAINS:
            return _list(CHAINS[kind], *map(self.formula, operands(node)))
        return _list(_OTHERS[kind], *map(self.formula, node.args))


def _is_fact(fluent: Fluent) -> bool:
    return fluent.type.is_bool_type()


def _section(parts: Iterable[str]) -> str:
    return "(" + "\n    ".join(parts) + ")"
