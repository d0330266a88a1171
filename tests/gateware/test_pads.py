"""The pads' registers: SOUT's round trip through them, and the floating of edges."""

import pytest
from amaranth import Module
from amaranth.sim import Simulator

from ledgen._control.steps import step
from ledgen.board import connection_of
from ledgen_gateware.engines.cat4016 import Cat4016
from ledgen_gateware.pads import SimulatedPad
from ledgen_gateware.spec import commands
from ledgen_gateware.spec.pins import PINS
from tests.gateware.engines.harness import submit
from tests.trace import gaps

ANSWER = b"\xa5\x9c\x71"


def echo_of(delay_ns, slowdown):
    """What the engine hears of a chip that moves SOUT to the next bit so long after CLK's rise."""
    m = Module()
    m.submodules.engine = engine = Cat4016(registered_pads=True)
    clk, sout = (SimulatedPad(pin) for pin in PINS if pin.name in ("cat4016_clk", "cat4016_sout"))
    m.submodules += [clk, sout]
    m.d.comb += [clk.o.eq(engine.clk), engine.sout.eq(sout.i)]
    heard = bytearray()

    async def chip(ctx):
        for bit in "".join(f"{byte:08b}" for byte in ANSWER):
            ctx.set(sout.port.i, int(bit))
            await ctx.posedge(clk.port.o)
            await ctx.delay(delay_ns * 1e-9)

    async def host(ctx):
        await submit(ctx, engine.clock, slowdown=slowdown)
        ctx.set(engine.shift.valid, 1)
        ctx.set(engine.words.valid, 1)
        for _ in range(1 + len(ANSWER)):
            (echo,) = await ctx.tick().sample(engine.echo).until(engine.words.ready)
            heard.append(echo)

    simulator = Simulator(m)
    simulator.add_clock(20e-9)
    simulator.add_testbench(chip, background=True)
    simulator.add_testbench(host)
    simulator.run()
    return bytes(heard[1:])


@pytest.mark.parametrize(("delay_ns", "slowdown"), [(1, 0), (39, 0), (1, 1), (79, 1), (199, 4)])
def test_sout_has_a_whole_period_of_clk_from_pin_to_pin(delay_ns, slowdown):
    assert echo_of(delay_ns, slowdown) == ANSWER


def test_pads_float_for_one_pattern_and_only_on_its_own_pins(bench):
    board = bench.connect()
    board.cat4026.set_pwm(0.5, 20_000)
    connection_of(board).channel.send(step(commands.PADS_FLOAT, armed=1))
    pulse = [(0, 1), (1e-6, 0), (2e-6, 1), (100e-6, 1)]
    for _ in range(2):
        board.play_pattern({"cat4016_blank": pulse, "ncp5623_scl": pulse}, out_of_spec=True).wait()

    trace = bench.trace()
    edges = zip(trace.edges("cat4016_blank"), trace.edges("ncp5623_scl"), strict=True)
    assert [push_pull - open_drain for push_pull, open_drain in edges] == [20, 20, 0, 0]
    assert set(gaps(trace.edges("cat4026_pwm"))) == {25_000}
