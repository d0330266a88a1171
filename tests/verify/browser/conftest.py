from importlib.util import find_spec

import pytest

# Playwright comes with the verify extra, and `make test` collects this folder without it.
collect_ignore_glob = [] if find_spec("playwright") else ["test_*.py"]


# Playwright keeps an event loop running in this thread, which other modules must not inherit.
@pytest.fixture(scope="module")
def browser():
    from tests.verify.browser.chromium import launch

    with launch() as browser:
        yield browser


@pytest.fixture
def tabs(browser):
    """`page = tabs.open(url)`. A console error or a request to elsewhere fails the test."""
    from tests.verify.browser.chromium import Tabs

    tabs = Tabs(browser)
    yield tabs
    assert tabs.close() == []
