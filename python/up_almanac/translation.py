"""A problem as text, and its plans to and from Almanac's formats."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import cast

from unified_planning.model import DurativeAction, FNode, Problem, Type
from unified_planning.model.htn import HierarchicalProblem
from unified_planning.model.htn.task_network import AbstractTaskNetwork
from unified_planning.plans import ActionInstance, HierarchicalPlan, Plan, SequentialPlan
from unified_planning.plans.hierarchical_plan import Decomposition, MethodInstance

from . import anml, hddl
from .command import Json
from .names import Names
from .schedule import Step, timed
from .source import Source, decimal

PLAN_FILE = "plan.txt"


class Misfit(Exception):
    """The plan's decomposition does not have the shape of the problem's tasks."""


class Translation:
    """With `tasks=False`, a hierarchical problem is written without its tasks and methods."""

    def __init__(
        self,
        problem: Problem,
        scale: Fraction = Fraction(1),
        *,
        locks: bool = False,
        tasks: bool = True,
    ) -> None:
        self.problem = problem
        self.scale = scale
        self.names = Names()
        self.is_temporal = bool(problem.timed_effects or problem.timed_goals) or any(
            isinstance(action, DurativeAction) for action in problem.actions
        )
        self.has_tasks = tasks and isinstance(problem, HierarchicalProblem)
        self._objects = {it.name: it for it in problem.all_objects}
        # These show in a plan, so they have the first choice of words.
        for action in problem.actions:
            self.names.word("action", action.name)
        for name in self._objects:
            self.names.word("object", name)
        source = Source(problem, self.names, scale, locks=locks, is_temporal=self.is_temporal)
        writer, ending, language = (
            (hddl, "hddl", "hddl") if self.has_tasks else (anml, "anml", "event-anml")
        )
        name = f"{Names().word('problem', problem.name or 'model')}.{ending}"
        self.files: dict[str, str] = {name: writer.write(source)}
        self.arguments = [name, "--language", language]

    def read_steps(self, report: Json) -> dict[int, Step]:
        """The primitive actions of a plan file by their ids, in the order of their starts."""
        steps = {}
        for entry in sorted(report["actions"], key=lambda it: it["start"]):
            name = self.names.name(entry["name"])
            if self.names.sort(entry["name"]) == "action":
                action = self.problem.action(name)
                pairs = zip(action.parameters, entry["args"], strict=True)
                instance = ActionInstance(
                    action, [self._value(it.type, word) for it, word in pairs]
                )
                start, end = entry["start"] / self.scale, entry["end"] / self.scale
                duration = end - start if isinstance(action, DurativeAction) else None
                steps[entry["id"]] = Step(start, instance, duration)
        return steps

    def read_plan(self, report: Json, steps: dict[int, Step]) -> Plan:
        actions = [step.action for step in steps.values()]
        flat = (
            timed(self.problem, list(steps.values()))
            if self.is_temporal
            else SequentialPlan(actions, self.problem.environment)
        )
        if not self.has_tasks:
            return flat
        problem = cast(HierarchicalProblem, self.problem)
        methods = {
            entry["id"]: self._method(problem, entry)
            for entry in report["actions"]
            if entry["id"] not in steps
        }
        root = Decomposition()
        for entry in sorted(report["actions"], key=lambda it: it["refines"]["task"]):
            parent = methods.get(entry["refines"]["parent"])
            network = parent.method if parent else problem.task_network
            label = network.subtasks[entry["refines"]["task"]].identifier
            child = steps[entry["id"]].action if entry["id"] in steps else methods[entry["id"]]
            (parent.decomposition if parent else root).subtasks[label] = child
        return HierarchicalPlan(flat, root)

    def write_plan(self, plan: Plan, steps: list[Step]) -> str:
        """Timed lines, and then the tasks in comments."""
        lines = []
        for step in steps:
            call = self._call("action", step.action.action.name, step.action.actual_parameters)
            length = "" if step.duration is None else f" [{self._time(step.duration)}]"
            lines.append(f"{self._time(step.start)}: ({call}){length}")
        if self.has_tasks:
            if not isinstance(plan, HierarchicalPlan):
                raise Misfit("the plan does not say how the tasks are decomposed")
            lines += self._task_lines(plan, steps)
        return "".join(f"{line}\n" for line in lines)

    def _method(self, problem: HierarchicalProblem, entry: Json) -> MethodInstance:
        task = self.names.name(entry["name"])
        methods = [it for it in problem.methods if it.achieved_task.task.name == task]
        method = methods[(entry.get("decomposition") or 1) - 1]
        words = {self.names.name(word): value for word, value in entry["locals"].items()}
        heads = (it.name for it in method.achieved_task.parameters)
        words.update(zip(heads, entry["args"], strict=True))
        values = tuple(self._value(it.type, words[it.name]) for it in method.parameters)
        return MethodInstance(method, values, Decomposition())

    def _task_lines(self, plan: HierarchicalPlan, steps: list[Step]) -> Iterator[str]:
        unclaimed = {id(step.action): (place, step.action) for place, step in enumerate(steps)}
        methods: list[MethodInstance] = []

        def number(child: MethodInstance | ActionInstance) -> int:
            if isinstance(child, MethodInstance):
                methods.append(child)
                return len(steps) + len(methods) - 1
            # A compiler's way back leaves equal actions where there was one.
            alike = (
                key for key, it in unclaimed.items() if it[1].is_semantically_equivalent(child)
            )
            key = id(child) if id(child) in unclaimed else next(alike, None)
            if key is None:
                raise Misfit(f"{child} refines a task, but is not among the plan's actions")
            return unclaimed.pop(key)[0]

        def children(network: AbstractTaskNetwork, decomposition: Decomposition) -> str:
            labels = network.total_order() or [it.identifier for it in network.subtasks]
            if set(labels) != set(decomposition.subtasks):
                raise Misfit(f"expected the subtasks {labels}, not {list(decomposition.subtasks)}")
            return " ".join(str(number(decomposition.subtasks[label])) for label in labels)

        root = cast(HierarchicalProblem, self.problem).task_network
        yield f"; root {children(root, plan.decomposition)}"
        # The list grows as it is read.
        for place, instance in enumerate(methods, len(steps)):
            method, task = instance.method, instance.method.achieved_task
            if len(instance.parameters) != len(method.parameters):
                raise Misfit(f"{method.name} takes {len(method.parameters)} parameters")
            values = dict(
                zip((it.name for it in method.parameters), instance.parameters, strict=True)
            )
            call = self._call("task", task.task.name, [values[it.name] for it in task.parameters])
            given = (
                f"{self.names.word('parameter', it)} = {self._word(values[it])}" for it in values
            )
            yield (
                f"; {place} {call} -> {self.names.word('method', method.name)} "
                f"{children(method, instance.decomposition)} ; with {', '.join(given)}"
            )

    def _call(self, sort: str, name: str, arguments: Iterable[FNode]) -> str:
        return " ".join([self.names.word(sort, name), *map(self._word, arguments)])

    def _time(self, time: Fraction) -> str:
        scaled = time * self.scale
        return decimal(scaled) or f"{float(scaled):.6f}"

    def _word(self, value: FNode) -> str:
        (value,) = self.problem.environment.expression_manager.auto_promote(value)
        if value.is_object_exp():
            return self.names.word("object", value.object().name)
        return str(value.constant_value()).lower()

    def _value(self, kind: Type, word: str) -> FNode:
        make = self.problem.environment.expression_manager
        if kind.is_user_type():
            return make.ObjectExp(self._objects[self.names.name(word)])
        return make.Bool(word == "true") if kind.is_bool_type() else make.Int(int(word))
