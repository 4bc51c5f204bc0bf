"""Plans a morning in a harbour, draws the plan, and prints a link that opens it in the page."""

from pathlib import Path

from unified_planning.shortcuts import (
    DurativeAction,
    EndTiming,
    IntType,
    MinimizeMakespan,
    OneshotPlanner,
    Problem,
    StartTiming,
    UserType,
)

import up_almanac

problem = Problem("harbour")
Ship = UserType("Ship")
cranes = problem.add_fluent("free cranes", IntType(0, 2), default_initial_value=2)
crates = problem.add_fluent("crates", IntType(), ship=Ship)
empty = problem.add_fluent("empty", ship=Ship, default_initial_value=False)

unload = DurativeAction("unload", ship=Ship)
unload.set_fixed_duration(crates(unload.ship))
unload.add_decrease_effect(StartTiming(), cranes, 1)
unload.add_increase_effect(EndTiming(), cranes, 1)
unload.add_effect(EndTiming(), empty(unload.ship), True)
problem.add_action(unload)

for name, load in [("Tern", 3), ("Grey Gull", 4), ("Puffin II", 6)]:
    ship = problem.add_object(name, Ship)
    problem.set_initial_value(crates(ship), load)
    problem.add_goal(empty(ship))
problem.add_quality_metric(MinimizeMakespan())

with OneshotPlanner(name="almanac", params={"anytime": True}) as planner:
    result = planner.solve(problem, timeout=2)

print(result.plan)
Path("harbour.svg").write_text(up_almanac.gantt(problem, result.plan), encoding="utf-8")
print(up_almanac.link(problem, result.plan))
