"""`ledgen panel`. Its page is tested in `tests/verify/browser`."""

import subprocess
import sys


def test_no_other_command_loads_the_server():
    script = "import sys, ledgen.cli.panel, ledgen.board; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "ledgen.cli.panel" in loaded
    assert [name for name in loaded if name.startswith(("aiohttp", "ledgen._panel"))] == []


def test_a_board_that_is_not_there_is_an_error_and_no_url(run, tmp_path):
    status, shown = run(f"panel --no-open --port {tmp_path / 'missing'}")
    assert status == 1
    assert "use 'sim' for the virtual board" in shown
    assert "http:" not in shown
