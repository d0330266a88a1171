"""The Python API and the command, as users call them."""

import json
import re
import subprocess
import sys

import pytest

from ledgen.check import assert_ok, check
from ledgen.cli import main
from tests.host.judge.waves import MS, all_chips, bus, chain, notes, one_wire, values
from tests.host.waveform import files


@pytest.fixture
def ledgen(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["ledgen", "check", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, "".join(capsys.readouterr())

    return run


def test_assert_ok_returns_the_result(tmp_path):
    assert values(assert_ok(one_wire().frame(10).save(tmp_path)), "frame", "pulses") == [10]


def test_assert_ok_tabulates_what_fails(tmp_path):
    with pytest.raises(AssertionError, match=r"ncp5612 cntl_low +≥ 1 µs +900 ns +-100 ns"):
        assert_ok(one_wire().frame(10, low=900).save(tmp_path))


def test_a_rig_gives_resistors_chain_and_colours(tmp_path):
    rig = tmp_path / "rig.toml"
    rig.write_text(
        "[ncp5612]\nrbias = 20_000\n[cat4016]\nchips = 1\nrset = 1500\n"
        '[ncp5623]\naddress = 0x39\norder = "bgr"\nrbias = 30_000\n'
    )
    assert values(one_wire().frame(10).check(tmp_path, rig=rig), "frame", "milliamps") == [[3, 3]]
    latch = chain().shift([1, 2]).latch().check(tmp_path, rig=rig).events[0]
    assert latch.values == {"words": [1], "clocks": 32, "milliamps": 40}
    wave = bus().write(0x41).write(0x5F, address=0x39).write(0x3E, address=0x39)
    result = wave.check(tmp_path, rig=rig)
    assert (values(result, "pwm", "color"), notes(result)) == (["blue"], ["over_current"])


def test_json(ledgen, tmp_path):
    status, output = ledgen(bus().write(0x34).save(tmp_path), "--json")
    document = json.loads(output)
    assert (status, document["ok"], document["verdict"]) == (0, True, "pass")
    assert document["i2c_frames"] == [
        {
            "time": 10e-6,
            "address": 0x38,
            "read": False,
            "data": [0x34],
            "acks": [True, True],
            "complete": True,
        }
    ]
    assert (
        document["events"][0].items() >= {"chip": "ncp5623", "kind": "current", "step": 20}.items()
    )
    expected = {"name": "scl_low", "limit": 1.3e-6, "worst": 1.3e-6, "margin": 0, "time": 10.6e-6}
    assert document["rules"][1].items() >= expected.items()


def test_json_holds_every_kind_of_event(tmp_path):
    result = all_chips().check(tmp_path)
    events = json.loads(result.to_json())["events"]
    assert [event["time"] for event in events] == sorted(event.time for event in result.events)


def test_a_violation_exits_with_1_and_still_writes_the_report(ledgen, tmp_path):
    report = tmp_path / "report.html"
    status, output = ledgen(one_wire().frame(3, low=900).save(tmp_path), "--html", report)
    assert (status, output.splitlines()[-1]) == (1, "FAIL: 1 failed, 5 passed")
    assert report.read_text(encoding="utf-8").startswith("<!doctype html>")


def test_an_unresolved_rule_exits_with_0_and_names_a_rate(ledgen, tmp_path):
    status, output = ledgen(one_wire().frame(3, low=900).save(tmp_path), "--sample-rate", "8MHz")
    assert status == 0
    assert "cntl_low is within one sample of its limit; sampling at 20 MHz would" in output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.vcd"], "absent.vcd: cannot be read (No such file"),
        (["."], "cannot be read"),
        (["capture.vcd", "--map", "cntl"], "is not PIN=CHANNEL"),
        (["capture.vcd", "--map", "cntl=a", "--map", "cntl=b"], "two channels"),
        (["capture.vcd", "--sample-rate", "fast"], "'fast' is not a sample rate"),
        (["capture.vcd", "--timescale", "0"], "'0' is not a timescale"),
        (["capture.vcd", "--threshold", "half"], 'cannot read threshold = "half"'),
        (["capture.vcd", "--threshold", "sck=1"], "no pin 'sck'"),
        (["capture.vcd", "capture.vcd"], "given twice"),
        (["capture.vcd", "--html", "capture.vcd"], "would overwrite the capture"),
        (["capture.vcd", "--html", "absent/report.html"], "give --html another path"),
    ],
)
def test_bad_input_exits_with_2(ledgen, tmp_path, monkeypatch, arguments, message):
    one_wire().frame(3).save(tmp_path)
    monkeypatch.chdir(tmp_path)
    status, output = ledgen(*arguments)
    assert status == 2
    assert message in output


def test_the_summary_of_a_long_capture_is_short(tmp_path):
    wave = chain(blank=1).greyscale([4095, 1] * 8, frames=40).wait(30 * MS)
    for word in range(300):
        wave.shift([word]).latch()
    summary = str(wave.check(tmp_path))
    assert len(summary.splitlines()) < 30
    assert "12-bit greyscale" in summary
    assert "298 more latch events" in summary


def test_a_file_name_is_not_rich_markup(tmp_path):
    path = one_wire().frame(3).save(tmp_path).rename(tmp_path / "[bold]x.vcd")
    assert str(check(path)).startswith("[bold]x.vcd: ")


def test_the_checker_runs_without_the_drivers(tmp_path):
    path = one_wire().frame(3).save(tmp_path)
    script = (
        "import sys, ledgen.cli.app, ledgen.check\n"
        f"assert ledgen.check.check({str(path)!r}).ok\n"
        "assert 'ledgen.board' not in sys.modules\n"
        "assert not [name for name in sys.modules if name.endswith('.driver')]\n"
        "assert ledgen.rig.load_rig and ledgen.Board and 'connect' in dir(ledgen)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_command_line_starts_without_numpy():
    script = "import sys, ledgen.cli.check; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_several_files_a_threshold_and_a_timescale(ledgen, tmp_path):
    scl = files.save(tmp_path, "Time,SCL\n" + files.table("{us:.3f},{a:.3f}"), "a.csv")
    sda = files.save(tmp_path, "Time,SDA\n" + files.table("{us:.3f},{b:.3f}"), "b.csv")
    thresholds = ("--threshold", "1.7", "--threshold", "sda=1500mV")
    status, output = ledgen(scl, sda, "--timescale", "1us", *thresholds)
    assert status == 0
    assert re.findall(r"low under (\S+) V", output) == ["1.38", "1.18"]


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (KeyError("oops"), 3, "fault in ledgen itself"),
        (EOFError(), 3, "fault in ledgen itself"),
        (MemoryError(), 2, "not enough memory"),
    ],
)
def test_a_crash_is_not_a_broken_rule(ledgen, tmp_path, monkeypatch, error, status, message):
    def crash(*_):
        raise error

    monkeypatch.setattr("ledgen._report.result.analyse", crash)
    ended, output = ledgen(one_wire().frame(3).save(tmp_path))
    assert ended == status
    assert message in output


def test_a_closed_pipe_leaves_the_verdict(tmp_path):
    command = [sys.executable, "-m", "ledgen", "check", one_wire().frame(3).save(tmp_path)]
    with subprocess.Popen([*command, "--json"], stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert process.returncode == 0
