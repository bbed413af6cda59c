import os
import signal

import pytest
from hypothesis import HealthCheck, settings

from tbnlang.runtime.route import Route

# A shell starts background jobs with Ctrl-C ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

# TBN_EXAMPLES=2000 pytest runs the property tests for longer.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("TBN_EXAMPLES", "80")),
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=6)
settings.load_profile("seeded")

# These mostly wait for processes, a terminal or a browser.
SLOW = (
    "course/",
    "drawing/test_page.py",
    "playground/",
    "project/test_benchmarks.py",
    "project/test_examples.py",
    "project/test_stdlib.py",
    "repl/test_terminal.py",
    "solve/basis/test_external.py",
    "sweep/",
    "test_notebook.py",
    "test_surroundings.py",
)


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="few examples of each property, and none of the slow files")


def pytest_configure(config):
    if config.getoption("--quick"):
        settings.load_profile("quick")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        config.hook.pytest_deselected(items=[item for item in items if is_slow(item)])
        items[:] = [item for item in items if not is_slow(item)]


def is_slow(item):
    return any(f"/{part}" in item.nodeid.partition("::")[0] for part in SLOW)


@pytest.fixture
def way(request):
    """An indirect parameter. After the test, and all of its examples, the methods of the Way must have run."""
    request.param.route = Route()
    yield request.param
    if not request.config.getoption("--quick"):  # a few examples need not reach every method
        request.param.check()
