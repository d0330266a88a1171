from contextlib import ExitStack

import pytest

import ledgen
from tests.host.panel.tab import open_tab


@pytest.fixture
def panel(bench):
    """`panel(rig)` serves a new virtual board, which is `bench.board`, and gives a tab on it."""
    with ExitStack() as stack:

        def panel(rig=""):
            url = stack.enter_context(ledgen.panel.serve(bench.connect(rig)))
            return stack.enter_context(open_tab(url))

        yield panel
