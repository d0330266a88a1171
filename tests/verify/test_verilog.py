"""What `ledgen verilog` writes runs in Icarus, and the checker passes its pins.

Each bench is wired from the file's header alone, as a user's would be.
"""

import math
import re
from itertools import pairwise

import pytest

from ledgen.check import assert_ok
from ledgen_platforms.verilog import to_verilog
from ledgen_platforms.verilog.engines import ENGINES
from tests.manual import REFERENCE, blocks
from tests.platforms.verilog_header import ports_in_header
from tests.platforms.virtual.helpers import read_vcd
from tests.verify.tools import require, run

pytestmark = pytest.mark.verify

SLOWEST_HZ = {
    "ncp5612": 52_000,
    "cat4016": 1_111_112,
    "ncp5623": 1_666_667,
    "cat4026": 600_061,
    "cat4026_anlg": 1,
    "i2c": 1_666_667,
}
USUAL_HZ, AWKWARD_HZ, FAST_HZ = 24_000_000, 13_560_001, 133_333_333

BENCH = """
`timescale 1fs / 1fs
module bench;
    {declarations}
    {module} engine({connections});
    always #(64'd{half_period}) clk = !clk;
    {wiring}
    initial begin
        $dumpfile("pins.vcd");
        $dumpvars(0, {pins});
        {steps}
        $display("done");
        $finish;
    end
    initial #(64'd20_000_000_000_000) $finish;
endmodule
"""

# A target that acknowledges each byte sent to the address 0x38 or 0x39.
I2C_TARGET = """
    reg acknowledging = 0, addressed = 0;
    reg [7:0] shifted = 0;
    integer clocks = 0;
    always @(negedge {sda}) if ({scl}) clocks = 0;
    always @(posedge {scl}) begin shifted = {{shifted, {sda}}}; clocks = clocks + 1; end
    always @(negedge {scl}) begin
        if (clocks == 8) addressed = shifted[7:2] == 6'b011100;
        acknowledging <= #300_000_000 addressed && clocks % 9 == 8;
    end
    assign {scl} = !{scl}_pull;
    assign {sda} = !({sda}_pull || acknowledging);
"""


def run_icarus(source, folder):
    """The lines that the Verilog displays."""
    (folder / "bench.v").write_text(source)
    icarus, vvp = (require(tool, install="iverilog") for tool in ("iverilog", "vvp"))
    run(icarus, "-g2005", "-o", "bench", "bench.v", folder=folder)
    lines = run(vvp, "-n", "bench", folder=folder).splitlines()
    return [line for line in lines if not re.search(r"VCD info|\$finish", line)]


class Module:
    """One engine's Verilog, and a bench for it."""

    def __init__(self, name, clock_hz, folder):
        self._name, self._folder = name, folder
        self.clock_hz = clock_hz
        self.text = to_verilog(name, clock_hz)

    def numbers(self, name):
        """What the header gives for `name`: one number of cycles, or the two ends of a range."""
        stated = re.search(rf"^// `{name}` is (.*) cycles", self.text, re.MULTILINE)
        return [int(number) for number in stated[1].split(" to ")]

    def wait(self, seconds):
        return f"repeat ({math.ceil(seconds * self.clock_hz)}) @(posedge clk);"

    def simulate(self, steps, pins, wiring=""):
        """Returns what the steps displayed. The `pins` are in pins.vcd."""
        ports = ports_in_header(self.text)
        declarations = [
            f"wire {bits} {name};"
            if direction == "output" or name in pins
            else f"reg {bits} {name} = 0;"
            for direction, bits, name in ports
        ]
        bench = BENCH.format(
            declarations="\n".join(declarations),
            module=f"ledgen_{self._name}",
            connections=", ".join(f".{name}({name})" for _, _, name in ports),
            half_period=math.ceil(1e15 / self.clock_hz / 2),
            wiring=wiring,
            pins=", ".join(pins),
            steps="\n".join(["rst <= 1; @(posedge clk) rst <= 0;", self.wait(2e-6), *steps]),
        )
        shown = run_icarus(bench + self.text, self._folder)
        assert shown.pop() == "done", "a request never completed"
        return shown

    def pulses(self, pin, level):
        """The length in seconds of each whole pulse of `pin` at `level`."""
        changes, _ = read_vcd(self._folder / "pins.vcd")
        spans = pairwise(changes[pin][1:])
        return [(end - start) * 1e-15 for (start, held), (end, _) in spans if held == level]

    def check(self, **options):
        return assert_ok(self._folder / "pins.vcd", **options)


def request(name, *, show=None, **fields):
    """The steps that make one request, and display the port `show` as it completes."""
    inputs = "".join(f"{name}_{field} <= {value}; " for field, value in fields.items())
    display = f'$display("%0d", {show});' if show else ""
    return (
        f"{inputs}{name}_valid <= 1; @(posedge clk); while (!{name}_ready) @(posedge clk); "
        f"{display} {name}_valid <= 0;"
    )


def values(result, kind, name):
    return [event.values[name] for event in result.events if event.kind == kind]


def clocks(name, *others):
    return pytest.mark.parametrize("clock_hz", [USUAL_HZ, AWKWARD_HZ, SLOWEST_HZ[name], *others])


@pytest.mark.parametrize("name", ENGINES)
def test_the_slowest_clocks_tested_here_are_the_slowest_that_are_accepted(name):
    with pytest.raises(ValueError, match=f"from {SLOWEST_HZ[name]} Hz"):
        to_verilog(name, SLOWEST_HZ[name] - 1)


# At 52 kHz the only period lies exactly on a limit, which the bench's rounded clock would cross.
@pytest.mark.parametrize("clock_hz", [USUAL_HZ, AWKWARD_HZ, SLOWEST_HZ["ncp5612"] + 1])
def test_ncp5612(clock_hz, tmp_path):
    module = Module("ncp5612", clock_hz, tmp_path)
    shortest, longest = module.numbers("periods")
    frames = [(20, shortest), (21, shortest), (3, longest), (0, shortest)]
    steps = [request("frame", pulses=n, period=period, show="failure") for n, period in frames]
    assert module.simulate(steps, ["ncp5612_cntl"]) == ["0", "1", "0", "0"]
    frames = [
        event.values.get("pulses", 0) for event in module.check().events if event.kind != "wake"
    ]
    assert frames == [20, 3, 0]


@clocks("cat4016", FAST_HZ)
def test_cat4016(clock_hz, tmp_path):
    module = Module("cat4016", clock_hz, tmp_path)
    (period,) = module.numbers("dimming_period")

    def write(high, low):
        words = request("words", byte=high, last=0) + request("words", byte=low, last=1)
        return f"fork begin {request('shift', latch=1, light=1)} end begin {words} end join"

    steps = [
        write(0xA5, 0x01),
        request("clock", slowdown=3),
        write(0x80, 0x7E),
        request("dim", lit=period // 4),
        module.wait(450e-6),
    ]
    module.simulate(steps, [f"cat4016_{pin}" for pin in ("clk", "sin", "latch", "blank")])
    result = module.check()
    assert [list(words) for words in values(result, "latch", "words")] == [[0xA501], [0x807E]]
    lit = module.pulses("cat4016_blank", 0)
    assert lit[-1] == pytest.approx(period // 4 / clock_hz)


@clocks("ncp5623", FAST_HZ)
def test_ncp5623(clock_hz, tmp_path):
    module = Module("ncp5623", clock_hz, tmp_path)
    steps = [
        request("write", byte=0x25, show="failure"),
        request("setup", slow=1),
        request("write", byte=0x7F, show="failure"),
        '$display("%0d %0d", step, pwm_1);',
        module.wait(10e-6),
    ]
    scl, sda = pins = ["ncp5623_scl", "ncp5623_sda"]
    assert module.simulate(steps, pins, I2C_TARGET.format(scl=scl, sda=sda)) == ["0", "0", "5 31"]
    result = module.check()
    assert (values(result, "current", "step"), values(result, "pwm", "pwm")) == ([5], [31])


@clocks("i2c")
def test_i2c(clock_hz, tmp_path):
    module = Module("i2c", clock_hz, tmp_path)
    steps = [
        request("write", address=0x38, byte=0x2A, show="failure"),
        request("write", address=0x50, probe=1, show="failure"),
        module.wait(10e-6),
    ]
    wiring = I2C_TARGET.format(scl="scl", sda="sda")
    assert module.simulate(steps, ["scl", "sda"], wiring) == ["0", "3"]
    result = module.check(channels={"ncp5623_scl": "scl", "ncp5623_sda": "sda"})
    assert values(result, "current", "step") == [10]


@clocks("cat4026")
def test_cat4026(clock_hz, tmp_path):
    module = Module("cat4026", clock_hz, tmp_path)
    period, _ = module.numbers("periods")
    (shortest,) = module.numbers("shortest_pulse")
    highs = (shortest, shortest - 1, period // 2)
    steps = [
        request("setting", period=period, high=high, show="failure") + module.wait(210e-6)
        for high in highs
    ]
    assert module.simulate(steps, ["cat4026_pwm"]) == ["0", "1", "0"]
    module.check()
    widths = {round(width * clock_hz) for width in module.pulses("cat4026_pwm", 1)}
    assert widths == {shortest, period // 2}


@pytest.mark.parametrize("clock_hz", [USUAL_HZ, AWKWARD_HZ, 1_000_000])
def test_cat4026_anlg(clock_hz, tmp_path):
    module = Module("cat4026_anlg", clock_hz, tmp_path)
    module.simulate([request("setting", level=1024), module.wait(2e-3)], ["cat4026_anlg"])
    module.check()
    high, low = (module.pulses("cat4026_anlg", level)[-1] for level in (1, 0))
    assert high >= 1.28e-6
    assert low == pytest.approx(3 * high)


def test_the_manuals_design_sets_ten_pulses(tmp_path):
    (design,) = blocks(REFERENCE / "own-design.md", "verilog")
    bench = """
        `timescale 1ps / 1ps
        module bench;
            reg clk = 0;
            wire ncp5612_cntl;
            always #20834 clk = !clk;
            night_light light(clk, ncp5612_cntl);
            initial begin $dumpfile("pins.vcd"); $dumpvars(0, ncp5612_cntl); #2e9 $finish; end
        endmodule
    """
    run_icarus(bench + design + to_verilog("ncp5612", USUAL_HZ), tmp_path)
    events = assert_ok(tmp_path / "pins.vcd").events
    assert [event.values["pulses"] for event in events if event.kind != "wake"] == [10]
