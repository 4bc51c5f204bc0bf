"""A problem and its plan as a picture, or as a link to the page."""

from pathlib import Path

from unified_planning.model import Problem
from unified_planning.plans import Plan

from . import kinds
from .command import AlmanacError, Command
from .schedule import steps_of
from .source import Inexpressible
from .translation import PLAN_FILE, Misfit, Translation

_CHART = "chart.svg"


def gantt(problem: Problem, plan: Plan) -> str:
    """The Gantt chart of a valid plan, as the text of an SVG file."""
    return _run(["validate", "--svg", _CHART], problem, plan, output=_CHART)


def link(problem: Problem, plan: Plan | None = None, *, site: str | None = None) -> str:
    """An address that opens the problem, and a valid plan, in the page that `site` serves.

    The default is where `./run` serves it. The link holds everything, so nothing is uploaded.
    """
    return _run(["link", *([f"--site={site}"] if site else [])], problem, plan).strip()


def _run(arguments: list[str], problem: Problem, plan: Plan | None, output: str = "") -> str:
    if features := kinds.unsupported(problem.kind):
        raise AlmanacError(f"Almanac does not handle {', '.join(features)}")
    try:
        translation = Translation(problem)
        files, arguments = dict(translation.files), arguments + translation.arguments
        if plan is not None:
            files[PLAN_FILE] = translation.write_plan(plan, steps_of(plan))
            arguments += ["--plan", PLAN_FILE]
    except (Inexpressible, Misfit) as error:
        raise AlmanacError(str(error)) from None
    with Command(arguments, files) as run:
        printed = "".join(run.lines())
        code, notes = run.finish()
        if code != 0:
            raise AlmanacError(translation.names.restore(f"{notes}\n{printed}".strip()))
        return Path(run.folder, output).read_text(encoding="utf-8") if output else printed
