"""Has unified-planning judge Almanac's plans, and compares verdicts on damaged ones.

Usage: check_plans.py ALMANAC FOLDER

The folder holds random problems with their plans, as the Rust tests leave them.
"""

import re
import subprocess
import sys
import tempfile
import warnings
from fractions import Fraction
from pathlib import Path

from unified_planning.engines.plan_validator import (
    SequentialPlanValidator,
    TimeTriggeredPlanValidator,
)
from unified_planning.engines.results import ValidationResultStatus
from unified_planning.exceptions import UPException
from unified_planning.io import ANMLReader, PDDLReader
from unified_planning.model.fluent import get_all_fluent_exp
from unified_planning.plans import ActionInstance, SequentialPlan, TimeTriggeredPlan

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared" / "formats"
# No distance to one of its goals is positive, and moves need that.
UNSOLVABLE = {"hydrone.anml"}
LINE = re.compile(r"(?:([\d.]+): )?\((.*)\)(?: \[([\d.]+)\])?")


class StrictTimeValidator(TimeTriggeredPlanValidator):
    """Version 1.3.0 skips the first state of an open interval unless an effect happens at its
    start, so it accepts an action whose `over all` condition is never true. This adds that state.
    It also looks up the old value of what is assigned, and fails if there is none, though it
    never uses that value.
    """

    def _states_in_interval(self, trace, start, end, open_interval):
        yield from super()._states_in_interval(trace, start, end, open_interval)
        if open_interval and start != end:
            latest = max(time for time in trace if time <= start)
            yield latest, trace[latest]

    def _apply_effect(self, state, se, ai, effect, updates, problem):
        if effect.is_assignment():
            updates = {effect.fluent: None, **updates}
        return super()._apply_effect(state, se, ai, effect, updates, problem)


def samples():
    folder = ROOT / "tests" / "samples"
    for domain in sorted(folder.glob("*.domain.pddl")):
        yield [domain, domain.with_name(domain.name.replace("domain", "problem"))]
    yield from ([path] for path in sorted(folder.glob("*.anml")))


def public_problems():
    if not SHARED.is_dir():
        print(f"SKIPPED: {SHARED} is absent, so only the samples are checked")
    for path in sorted([*SHARED.rglob("*.pddl"), *SHARED.rglob("*.anml")]):
        domain = path.with_stem("domain")
        if path != domain:
            yield [domain, path] if domain.exists() else [path]


def read_problem(paths):
    if paths[0].suffix != ".anml":
        return PDDLReader().parse_problem(*map(str, paths))
    problem = ANMLReader().parse_problem([str(path) for path in paths])
    # Its validator fails on assigning a fluent that has no value yet, so those start false.
    for fluent in problem.fluents:
        if fluent.type.is_bool_type() and fluent not in problem.fluents_defaults:
            for fact in get_all_fluent_exp(problem, fluent):
                if fact not in problem.explicit_initial_values:
                    problem.set_initial_value(fact, False)
    return problem


def they_accept(problem, lines, fold_case):
    steps = []
    for line in lines:
        start, call, length = LINE.fullmatch(line).groups()
        name, *args = (call.lower() if fold_case else call).split()
        values = [problem.object(arg) if problem.has_object(arg) else int(arg) for arg in args]
        action = ActionInstance(problem.action(name), values)
        steps.append((start and Fraction(start), action, length and Fraction(length)))
    if problem.kind.has_continuous_time():
        validator, plan = StrictTimeValidator(), TimeTriggeredPlan(steps)
    else:
        validator, plan = SequentialPlanValidator(), SequentialPlan([step[1] for step in steps])
    # It would decline problems with unlisted numbers, though no valid plan reads one.
    validator.skip_checks = True
    return validator.validate(problem, plan).status == ValidationResultStatus.VALID


def we_accept(almanac, paths, lines):
    with tempfile.NamedTemporaryFile("w", suffix=".plan") as plan:
        print(*lines, sep="\n", file=plan, flush=True)
        run = subprocess.run(
            [almanac, "validate", *paths, "--plan", plan.name], capture_output=True, check=False
        )
    assert run.returncode in (0, 1), run.stderr
    return run.returncode == 0


def check(almanac, paths):
    """The faults found, or None if there is no plan for both tools to judge."""
    run = subprocess.run(
        [almanac, "solve", *paths, "--timeout", "60"], capture_output=True, text=True, check=False
    )
    if run.returncode == 2 and "are not supported" in run.stderr:
        return None
    if run.returncode == 1 and paths[0].name in UNSOLVABLE:
        return None
    if run.returncode != 0:
        return [f"no plan was found: {run.stderr}"]
    try:
        problem = read_problem(paths)
    except Exception as error:  # noqa: BLE001 - its readers raise errors of many unrelated types.
        print(f"unified-planning cannot read {paths[-1].name}: {str(error).splitlines()[0][:80]}")
        return None
    lines, fold_case = run.stdout.splitlines(), paths[0].suffix == ".pddl"
    faults = [] if they_accept(problem, lines, fold_case) else [f"it rejects\n{run.stdout}"]
    for dropped in sorted({0, len(lines) // 2, len(lines) - 1}):
        damaged = lines[:dropped] + lines[dropped + 1 :]
        theirs, ours = they_accept(problem, damaged, fold_case), we_accept(almanac, paths, damaged)
        if theirs != ours:
            faults.append(f"without {lines[dropped]} it says {theirs} and Almanac says {ours}")
    return faults


def check_random(folder, pattern, kind):
    faults, checked = [], 0
    for plan in sorted(folder.glob(pattern)):
        domain = plan.with_suffix(".domain")
        # It cannot read the first, and of a `when` in a `when` it drops the outer condition.
        if re.search(r"scale-up|\(when .*\(when ", domain.read_text()):
            continue
        try:
            problem = read_problem([domain, plan.with_suffix(".problem")])
        except (
            UPException
        ):  # It has no nested `forall` effects, and refuses an effect with its opposite.
            continue
        checked += 1
        if not they_accept(problem, plan.read_text().splitlines(), fold_case=True):
            faults.append(f"{plan}: it rejects the plan")
    print(f"{checked} plans for random {kind} problems checked")
    return faults if checked >= 10 else [*faults, f"too few {kind} plans of {folder} were checked"]


def main():
    warnings.simplefilter("ignore")
    own = list(samples())
    results = [(paths, check(sys.argv[1], paths)) for paths in [*own, *public_problems()]]
    failures = [f"{paths[-1]}: {fault}" for paths, faults in results for fault in faults or []]
    failures += [
        f"{paths[-1]}: not checked" for paths, faults in results[: len(own)] if faults is None
    ]
    failures += check_random(Path(sys.argv[2]), "[0-9]*.plan", "temporal")
    failures += check_random(Path(sys.argv[2]), "numbers-*.plan", "numeric")
    checked = sum(faults is not None for _, faults in results)
    print(
        *failures, f"{checked} of {len(results)} problems checked, {len(failures)} faults", sep="\n"
    )
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
