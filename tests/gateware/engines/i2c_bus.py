"""An I²C bus for the engine to drive."""

from amaranth import Module, Signal

from ledgen_gateware.engines.i2c import I2cWriter
from tests.gateware.engines.harness import simulate, submit


class Bus:
    """The engine on two pulled-up wires, which a target can also pull low."""

    def __init__(self, clock_hz=50_000_000):
        self.clock_hz = clock_hz
        self.engine = I2cWriter(clock_hz)
        self.scl_held, self.sda_held = Signal(), Signal()
        self.scl, self.sda = Signal(init=1), Signal(init=1)
        self.noise = Signal()
        """Inverts both of the engine's inputs, unseen by the target and the trace."""
        self.outcomes = []

    def run(self, vcd, frames, *processes, slow=0):
        engine = self.engine
        m = Module()
        m.submodules.engine = engine
        m.d.comb += [
            self.scl.eq(~engine.scl_pull & ~self.scl_held),
            self.sda.eq(~engine.sda_pull & ~self.sda_held),
            engine.scl.eq(self.scl ^ self.noise),
            engine.sda.eq(self.sda ^ self.noise),
        ]

        async def testbench(ctx):
            await ctx.tick().repeat(5)
            for byte in frames:
                payload = {"address": 0x38, "byte": byte or 0, "probe": byte is None, "slow": slow}
                self.outcomes.append(await submit(ctx, engine.write, engine.failure, **payload))

        pins = {"scl": self.scl, "sda": self.sda}
        return simulate(m, pins, testbench, vcd, clock_hz=self.clock_hz, processes=processes)

    def acknowledging(self, *, stretch=0, stuck_clocks=0):
        scl, sda = self.scl, self.sda

        async def target(ctx):
            ctx.set(self.sda_held, stuck_clocks > 0)
            for _ in range(stuck_clocks):
                await ctx.negedge(scl)
            ctx.set(self.sda_held, 0)
            falls, before = 0, (1, 1)
            while True:
                await ctx.changed(scl, sda)
                now = ctx.get(scl), ctx.get(sda)
                if before == (1, 1) and now == (1, 0):
                    falls = 0
                elif before[0] and not now[0]:
                    falls += 1
                    ctx.set(self.sda_held, falls in (9, 18))
                    if stretch and falls == 10:
                        ctx.set(self.scl_held, 1)
                        await ctx.delay(stretch)
                        ctx.set(self.scl_held, 0)
                before = ctx.get(scl), ctx.get(sda)

        return target
