"""NCP5623: the I²C timing, at 400 kHz and at 100 kHz."""

from amaranth import Mux, Signal

from ledgen_gateware.spec import i2c
from ledgen_gateware.spec.features import Feature
from tests.verify.proofs.chip import ChipProof
from tests.verify.proofs.proof import ALWAYS

LONGEST_LOW = 9_990_000 // 20
SEEN = 8
"""Cycles from a rise of SCL, through the pad and the spike filter, to the next state."""


class Ncp5623Proof(ChipProof):
    """The target may do anything to SDA, and may stretch a low of SCL to 9.99 ms.

    SCL is judged on the wire, and SDA by what the engine does to it. Both are taken a cycle early,
    before the pads' registers, so the engine reads them two cycles later.
    """

    depth = 9
    timer_bits = 19

    def __init__(self):
        super().__init__(Feature.NCP5623 | Feature.WATCHDOG)
        chips = self.chips
        scl, pull = Signal(init=1), chips.ncp5623_sda_pull
        stretching = self.free_input("stretching") & ~self.past(scl)
        self.m.d.comb += scl.eq(~chips.ncp5623_scl_pull & ~stretching)
        sda = Signal(init=1)
        self.m.d.comb += sda.eq(~pull & self.free_input("target_sda"))
        self.drive(chips.ncp5623_scl, self.past(self.past(scl)))
        self.drive(chips.ncp5623_sda, self.past(self.past(sda)))

        rose, fell = self.edges(scl)
        pulled, released = self.edges(pull)
        rise, fall = self.timer("scl_rise", rose), self.timer("scl_fall", fell)
        move = self.timer("sda_change", pulled | released)
        self.assume(~stretching | (fall.now < LONGEST_LOW))

        slow = self._chosen_rate()
        start, stop = pulled & scl, released & scl
        limits = {
            # name: interval, its end, then the limit and the engine's figure at each rate
            "scl_period": (rise.before, rose, (2_500, 2_520), (10_000, 10_020)),
            "scl_low": (fall.now, rose, (1_300, 1_600), (4_700, 5_320)),
            "scl_high": (rise.now, fell, (600, 920), (4_000, 4_700)),
            "data_setup": (move.now, rose, (100, 800), (250, 2_660)),
            "start_hold": (move.now, fell, (600, 860), (4_000, 4_640)),
            "start_setup": (rise.now, start, (600, None), (4_700, None)),
            "stop_setup": (rise.now, stop, (600, 920), (4_000, 4_700)),
            "bus_free": (move.before, start, (1_300, 2_100), (4_700, None)),
        }
        for name, (cycles, ends, fast_ns, slow_ns) in limits.items():
            for rate, chosen, (limit, gives) in (("400k", ~slow, fast_ns), ("100k", slow, slow_ns)):
                self.at_least(f"{name}_{rate}", cycles, limit, when=ends & chosen, gives_ns=gives)

        engine = self.inside["ncp5623"]["i2c"]
        self.cover("stretched", stretching & ~chips.ncp5623_scl_pull)
        self.cover("clocking_the_bus_free", fell & ~engine.started)
        self.cover("write_done", chips.requests.ncp5623_write.ready & ~engine.failure.any())
        self._invariants(engine, scl, slow, rise.now, fall.now, move.now)

    def _chosen_rate(self):
        setup, slow = self.chips.requests.ncp5623_setup, Signal()
        with self.m.If(setup.valid & setup.ready):
            self.m.d.sync += slow.eq(setup.payload.slow)
        return slow

    def _invariants(self, engine, scl, slow, since_rise, since_fall, since_move):
        state, requests = engine.ongoing, self.chips.requests
        rates = zip(i2c.phases(i2c.STANDARD), i2c.phases(i2c.FAST), strict=True)
        hold, high, free = (Mux(slow, *lengths) for lengths in rates)
        elapsed = engine.count - 2
        in_frame = engine.started | engine.stopping
        requested = requests.ncp5623_write.valid | requests.ncp5623_probe.valid
        to_other = self.inside["ncp5623"].to_other
        timed = state("Free", "High", "Hold", "Setup", "Stopped")
        length = Mux(state("Free"), free, Mux(state("High"), high, hold))

        self.invariant(ALWAYS, slow == self.inside["ncp5623"].setup[0])
        self.invariant(to_other, requests.ncp5623_shutdown_other.valid)
        self.invariant(~state("Idle"), requested | to_other)
        self.invariant(~state("Idle"), timed | state("Rise"), ~engine.write__ready)
        self.invariant(timed, engine.count >= 2, elapsed < length)
        self.invariant(timed, since_move >= elapsed)
        self.invariant(state("High", "Hold", "Setup"), in_frame)
        self.invariant(ALWAYS, engine.scl_pull == state("Hold", "Setup"))
        self.invariant(state("Idle", "Free", "High", "Stopped"), scl, since_rise >= SEEN)
        self.invariant(state("Idle", "Free", "Stopped"), ~engine.sda_pull)

        self.invariant(state("Free", "High"), since_rise >= elapsed + 3)
        self.invariant(state("Free"), since_move >= elapsed + 40)
        self.invariant(state("Idle"), since_move >= 40)
        low_for = elapsed + Mux(state("Setup"), hold, 0)
        self.invariant(state("Hold", "Setup"), since_fall >= low_for)
        self.invariant(state("Hold", "Setup"), since_rise >= low_for + high + 3)

        rising = state("Rise")
        self.invariant(rising & ~in_frame, scl)
        self.invariant(rising & in_frame & scl, since_rise < SEEN)
        self.invariant(rising & in_frame, since_move >= hold)
        self.invariant(rising & ~scl, since_fall >= 2 * hold, engine.count <= since_fall)
        self.invariant(rising & ~scl, since_rise >= 2 * hold + high + 3)
