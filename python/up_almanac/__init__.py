"""Almanac for unified-planning. Importing this module registers the engine `almanac`."""

from unified_planning.environment import Environment, get_environment

from .command import AlmanacError
from .engine import AlmanacEngine
from .sharing import gantt, link

__all__ = ["AlmanacEngine", "AlmanacError", "gantt", "link", "register"]


def register(environment: Environment) -> None:
    """Adds the engine to an environment. The global one has it already."""
    if AlmanacEngine.NAME not in environment.factory.engines:
        environment.factory.add_engine(AlmanacEngine.NAME, __name__, AlmanacEngine.__name__)


register(get_environment())
