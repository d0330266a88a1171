"""One-shot commands. Each makes a connection of its own."""

import pytest


def test_commands_compose(bench, run):
    bench.connect("[cat4016]\nchips = 2")
    for line, shown in [
        ("ncp5612 --current 6.5", "6 mA on both LEDs (10 pulses)"),
        ("cat4016 --chips 2 --words 0x0201,0x8000", "0x0201 0x8000; 20 mA a channel at 100 %"),
        ("cat4016 --chips 2 --brightness 0.5", "0x0201 0x8000; 20 mA a channel at 50 %"),
        ("cat4016 --chips 2 --set 16 --clear 0", "0x0200 0x8001; 20 mA a channel at 50 %"),
        ("ncp5623 --step 20 --color ff8000", "2.73 mA (step 20); PWM (31, 16, 0)"),
        ("ncp5623 --fade-to 5", "fading to 1.15 mA (step 5); PWM (31, 16, 0)"),
        ("cat4026 --duty 0.25 --frequency 1000", "25 % at 1000 Hz; ANLG 100 %; no faults"),
        ("cat4026 --duty 0.5 --analog 0.5", "50 % at 1000 Hz; ANLG 50 %; no faults"),
        ("cat4026 --frequency 2000", "50 % at 2000 Hz; ANLG 50 %; no faults"),
        ("ncp5612", "6 mA on both LEDs (10 pulses)"),
    ]:
        assert run(line) == (0, shown)

    assert [frame.data for frame in bench.check().i2c_frames][-2:] == [[0xC5], [0xE4]]
    assert len(bench.trace().rises("ncp5612_cntl")) == 1 + 10
    assert bench.trace().latches(2)[-1][1] == [0x0200, 0x8001]


def test_greyscale_icon_ramp_and_clearing(bench, run):
    board = bench.connect()
    assert run("cat4016 --levels 0.5")[1].startswith("greyscale")
    assert run("cat4016 --blank") == (0, "greyscale; blanked")
    assert "250 µA on LED2" in run("ncp5612 --icon 250 --rate 13000")[1]
    assert "ramping" in run("cat4026 --duty 1 --ramp 2")[1]
    board.transport.set_faults(sca=True)
    board.sleep(1e-6)
    board.transport.set_faults(sca=False)
    assert "FLT-SCA seen" in run("cat4026")[1]
    assert run("cat4026 --off --clear-faults") == (0, "off; ANLG 100 %; no faults")


def test_status_moves_no_pin_and_off_darkens_all(bench, run):
    board = bench.connect()
    for line in ("ncp5612 --pulses 20", "cat4016 --set 3", "ncp5623 --step 9", "cat4026 --duty 1"):
        run(line)
    lit = board.transport.now() * 1e9
    status, shown = run("status")
    looked = board.transport.now() * 1e9
    assert status == 0
    for part in ("31 mA on both", "cat4016 0x0008", "(step 9)", "100 % at 300 Hz", "not playing"):
        assert part in shown
    assert run("off") == (0, "All chips are off.")

    trace = bench.trace()
    chip_pins = [pin for pin in trace.changes if not pin.startswith("uart")]
    assert not [t for pin in chip_pins for t in trace.edges(pin, after=lit) if t < looked]
    assert [trace.level(pin) for pin in ("ncp5612_cntl", "cat4016_blank", "cat4026_pwm")] == [
        0,
        1,
        0,
    ]
    assert bench.check().i2c_frames[-1].data == [0x00]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ncp5612 --pulses 21", "1 to 20"),
        ("ncp5612 --current nan", "0 to 31 mA"),
        ("ncp5612 --pulses 2 --off", "--pulses and --off contradict"),
        ("cat4016 --brightness 0.5 --words 1,zz", "not 'zz'"),
        ("cat4016 --words 1 --set 16", "0 to 15"),
        ("ncp5623 --color ff0000 --step 32", "0 to 31"),
        ("cat4026 --analog 0.5 --duty 2", "0 to 1"),
        ("cat4026 --ramp 1", "needs the --duty"),
    ],
)
def test_bad_input_is_status_2_and_nothing_is_half_applied(bench, run, line, message):
    bench.connect()
    status, shown = run(line)
    assert status == 2
    assert message in shown
    assert bench.trace().moved() == ["uart_rx", "uart_tx"]


def test_a_missing_port_is_status_1(run, tmp_path):
    status, shown = run("status --port /dev/no-such-ledgen-port")
    assert status == 1
    assert "there is no such port" in shown


def test_with_no_rig_file_the_board_remembers_the_chain_and_the_address(bench, run):
    bench.connect("[cat4016]\nchips = 2\n[ncp5623]\naddress = 0x39").ncp5623.set_step(9)
    run("cat4016 --words 0x0201,0x8000")
    assert run("cat4016 --set 3")[1].startswith("0x0209 0x8000;")
    assert "cat4016 0x0209 0x8000;" in run("status")[1]
    assert run("off")[0] == 0
    assert run("cat4016 --set 0")[1].startswith("0x0001 0x0000;")
    last = bench.check().i2c_frames[-1]
    assert (last.address, last.data) == (0x39, [0x00])


def test_a_budget_judges_what_a_command_ends_with(bench, run, tmp_path, monkeypatch):
    bench.connect("[cat4016]\nbudget_ma = 100")
    monkeypatch.chdir(tmp_path)
    assert run("cat4016 --rig rig.toml --words 0xffff --brightness 0.1")[0] == 0
    assert run("cat4016 --rig rig.toml --words 1 --brightness 1")[0] == 0
    assert run("cat4016 --rig rig.toml --words 0xffff")[0] == 2
