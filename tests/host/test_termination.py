"""Whatever ends dark on Ctrl-C does so on SIGTERM and SIGHUP."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import ledgen
from ledgen._instruments.pattern_status import pattern_status
from ledgen.board import channel_of
from tests.host.served import served_board

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")

SWEEP = """
import sys, ledgen
ledgen.margin.sweep(ledgen.connect(sys.argv[1]), "pwm_pulse", works=lambda: input("lit\\n"))
"""
SELF_TEST = """
import sys, ledgen
board = ledgen.connect(sys.argv[1])
def light(finding):
    board.cat4026.set_pwm(1)
    input("lit\\n")
board.selftest(progress=light)
"""
PANEL = f"""
import sys, ledgen
sys.path.append({str(Path(__file__).parents[2])!r})
from tests.host.panel.tab import open_tab
with ledgen.panel.serve(ledgen.connect(sys.argv[1])) as url, open_tab(url) as tab:
    tab.send("sweep", rule="pwm_pulse", repeats=1)
    tab.until(lambda topics: topics["sweep"]["question"])
    input("lit\\n")
"""
TEST = """
def test_it(ledgen_board):
    ledgen_board.cat4026.set_pwm(1)
    input("lit\\n")
"""
# Each program's arguments, which the port follows, and what it prints once the backlight is lit.
PROGRAMS = {
    "command": (["-m", "ledgen", "margin", "pwm_pulse", "--port"], "[y/n]"),
    "sweep": (["-c", SWEEP], "lit\n"),
    "self-test": (["-c", SELF_TEST], "lit\n"),
    "panel": (["-c", PANEL], "lit\n"),
    "pytest": (["-m", "pytest", "-s", "-p", "no:hypothesispytest", "--ledgen-port"], "lit\n"),
}


@pytest.fixture(scope="module")
def port():
    with served_board() as port:
        yield port


@pytest.mark.parametrize(
    ("program", "name"),
    [
        ("command", "SIGHUP"),
        ("sweep", "SIGTERM"),
        ("self-test", "SIGHUP"),
        ("panel", "SIGTERM"),
        ("pytest", "SIGTERM"),
    ],
)
def test_the_board_is_dark_before_the_signal_ends_the_program(port, tmp_path, program, name):
    (tmp_path / "test_mine.py").write_text(TEST)
    arguments, cue = PROGRAMS[program]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([sys.executable, *arguments, port], cwd=tmp_path, **pipes) as process:
        shown = b""
        while cue.encode() not in shown:
            shown += (more := process.stdout.read1())
            assert more, shown
        process.stdout.close()  # as a terminal that is gone
        # Python overlooks a signal that comes just before it blocks, until another wakes it.
        for _ in range(600):
            process.send_signal(signal.Signals[name])
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.1)
        assert process.returncode == -signal.Signals[name]

    with ledgen.connect(port) as board:
        assert not pattern_status(channel_of(board)).playing
        assert board.cat4026.state().duty == 0


def run_python(body):
    start = "from ledgen_platforms.interrupts import *\nfrom signal import *\n"
    ended = subprocess.run([sys.executable, "-c", start + body], capture_output=True, text=True)
    return ended.returncode, ended.stdout.split()


def test_neither_a_first_signal_nor_a_second_cuts_into_the_darkening():
    status, shown = run_python("""
with termination_as_ctrl_c():
    try:
        with ctrl_c_deferred():
            raise_signal(SIGHUP)
            print("dark")
        print("unreached")
    finally:
        raise_signal(SIGHUP)
        print("closed")
print("unreached")
""")
    assert (status, shown) == (-signal.SIGHUP, ["dark", "closed"])


def test_a_programs_own_choice_of_handlers_stands():
    status, shown = run_python("""
signal(SIGHUP, SIG_IGN)
with termination_as_ctrl_c():
    raise_signal(SIGHUP)
print(getsignal(SIGTERM).name)
signal(SIGTERM, lambda *_: print("mine"))
with termination_as_ctrl_c():
    raise_signal(SIGTERM)
""")
    assert (status, shown) == (0, ["SIG_DFL", "mine"])


def test_a_forked_child_is_ended_at_once():
    status, shown = run_python("""
with termination_as_ctrl_c():
    if not os.fork():
        try:
            raise_signal(SIGTERM)
        finally:
            print("unwound", flush=True)
    print(os.waitstatus_to_exitcode(os.wait()[1]))
""")
    assert (status, shown) == (0, [str(-signal.SIGTERM)])
