"""A fifth chip costs the host one folder, and one line in its table of chips."""

import os
import shutil
import subprocess
import sys
import textwrap

import pytest

from tests.compiler import skip_without_compiler
from tests.fifth_chip.recipe import FOLDERS, HERE, add_lamp
from tests.trace import Trace

BOARD = "--port sim --rig rig.toml"
BAD_INPUT = 2


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    skip_without_compiler()
    tree = tmp_path_factory.mktemp("with_lamp")
    add_lamp(tree)
    shutil.copy(HERE / "rig.toml", tree)
    return tree


def python(tree, *arguments, status=0):
    paths = os.pathsep.join(str(tree / folder) for folder in FOLDERS)
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=tree,
        env=os.environ | {"PYTHONPATH": paths, "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stderr if status == BAD_INPUT else done.stdout


def command(tree, line, status=0):
    return " ".join(python(tree, "-m", "ledgen", *line.split(), status=status).split())


def script(tree, body):
    """Runs with `board` connected, and gives the lines printed."""
    head = 'import ledgen\nwith ledgen.connect("sim", rig="rig.toml", vcd="pins.vcd") as board:\n'
    return python(tree, "-c", head + textwrap.indent(textwrap.dedent(body), "    ")).splitlines()


def test_its_driver_moves_its_pin_and_off_darkens_it(tree):
    printed = script(
        tree,
        """
        board.lamp.switch(True)
        print(board.lamp.state())
        board.off()
        print(board.lamp.state())
        """,
    )
    assert printed == ["lit at 15 mA", "off"]
    assert [level for _, level in Trace(tree / "pins.vcd").changes["lamp_enable"]] == [0, 1, 0]


def test_the_watchdog_darkens_it(tree):
    script(tree, "board.lamp.switch(True); board.set_watchdog(0.002); board.sleep(0.005)")
    assert [level for _, level in Trace(tree / "pins.vcd").changes["lamp_enable"]] == [0, 1, 0]


def test_the_panel_needs_no_card_to_darken_it(tree):
    printed = script(
        tree,
        f"""
        import sys; sys.path.append({str(HERE.parents[1])!r})
        from tests.host.panel.tab import open_tab

        board.lamp.switch(True)
        with ledgen.panel.serve(board) as url, open_tab(url) as tab:
            tab.ask("all_off")
            print(board.lamp.state(), tab.ask("rig")["chips"][-1]["title"])
        """,
    )
    assert printed == ["off LAMP"]


def test_the_checker_judges_it_and_knows_its_light(tree):
    printed = script(
        tree,
        """
        with board.batch():
            for lit in (True, False, True):
                board.lamp.switch(lit)
        board.close()
        result = ledgen.check.assert_ok("pins.vcd", rig="rig.toml")
        print(result.leds()["lamp"], [rule.name for rule in result.rules if rule.measurements])
        """,
    )
    assert printed == ["(15.0,) ['enable_pulse']"]

    (tree / "short.csv").write_text("time,lamp_enable\n0,0\n0.0001,1\n0.00011,0\n0.001,0\n")
    verdict = command(tree, "check short.csv --sample-rate 50MHz", status=1)
    assert "enable_pulse ≥ 20 µs 10 µs -10 µs 100 µs fail" in verdict


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("lamp", "lit at 15 mA"),
        ("status", "lamp off"),
        ("doctor", "not checked lamp it has no output"),
    ],
)
def test_the_commands_know_it(tree, line, expected):
    assert expected in command(tree, f"{line} {BOARD}")


def test_its_table_in_the_rig_file_is_checked(tree):
    (tree / "bright.toml").write_text("[lamp]\ncurrent = 60\n")
    assert "lamp.current" in command(tree, "status --port sim --rig bright.toml", status=BAD_INPUT)


def test_a_rig_that_does_not_name_it_still_builds(tree):
    assert "lamp" not in command(tree, "pins")
    assert "lamp_enable" in command(tree, "pins --rig rig.toml")
