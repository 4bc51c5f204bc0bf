import pytest
from unified_planning.shortcuts import get_environment

import up_almanac  # noqa: F401 - it registers the engine.


@pytest.fixture(autouse=True)
def _no_credits():
    get_environment().credits_stream = None
