"""CAT4016: the shift and latch limits, and in greyscale the darkness around each latch."""

from amaranth import Mux, Signal

from ledgen_gateware.spec.features import Feature
from tests.verify.proofs.chip import ChipProof


class Cat4016Proof(ChipProof):
    timer_bits = 6
    cover_depth = 120

    def __init__(self, features=Feature.CAT4016, *, latch_setup_gives_ns=980):
        super().__init__(features)
        chips = self.chips
        rose, fell = self.edges(chips.cat4016_clk)
        opened, closed = self.edges(chips.cat4016_latch)
        moved = chips.cat4016_sin != self.past(chips.cat4016_sin)
        rise, fall = self.timer("clk_rise", rose), self.timer("clk_fall", fell)
        opening, closing = self.timer("latch_rise", opened), self.timer("latch_fall", closed)
        move = self.timer("sin_change", moved)
        self.since_latch = Mux(chips.cat4016_latch, 0, closing.now)

        self.at_least("clk_period", rise.before, 40, when=rose, gives_ns=40)
        self.at_least("clk_high", rise.now, 20, when=fell, gives_ns=20)
        self.at_least("clk_low", fall.now, 20, when=rose, gives_ns=20)
        self.at_least("sin_setup", move.now, 4, when=rose, gives_ns=20)
        self.at_least("sin_hold", rise.now, 4, when=moved, gives_ns=20)
        self.at_least("latch_width", opening.now, 20, when=closed, gives_ns=40)
        narrow = Signal()
        self.m.d.sync += narrow.eq(chips.cat4016_latch & (narrow | ~chips.pulses.wide_latch))
        self.at_least("wide_latch", opening.now, 500, when=closed & ~narrow, gives_ns=500)
        self.at_least("clk_to_latch", rise.now, 800, when=chips.cat4016_latch, gives_ns=940)
        self.at_least(
            "latch_to_clk", self.since_latch, 800, when=rose, gives_ns=latch_setup_gives_ns
        )
        self.cover("write_done", chips.requests.cat4016_write.ready)

        self.shifter = self.inside["cat4016"]["shifter"]
        self._shifter_invariants(rise.now, closing.now)
        self.invariant(chips.cat4016_latch, opening.now + 1 == self.shifter.count)

    def _shifter_invariants(self, since_clk, since_latch):
        shifter = self.shifter
        state, count, paused = shifter.ongoing, shifter.count, shifter.paused

        self.invariant(~state("Idle"), state("Shift", "Pause", "Latch", "Settle"))
        self.invariant(~state("Shift"), ~shifter.loaded, ~shifter.wants_byte)
        self.invariant(shifter.clk, shifter.loaded)
        self.invariant(~state("Latch"), ~shifter.latch)
        self.invariant(state("Latch"), count >= 1, count <= 26)
        self.invariant(state("Pause", "Settle") & ~paused, count <= 44)
        self.invariant(state("Pause"), since_clk >= Mux(paused, 46, count + 1))
        self.invariant(state("Settle"), since_latch + 1 >= Mux(paused, 45, count))
        self.invariant(~state("Latch", "Settle"), since_latch >= 45)


class GreyscaleProof(Cat4016Proof):
    """Outside greyscale, BLANK is free to dim the chain while it latches."""

    depth = 6
    cover_depth = None

    def __init__(self):
        super().__init__(Feature.CAT4016 | Feature.GREYSCALE, latch_setup_gives_ns=1_000)
        lit, latch = ~self.chips.cat4016_blank, self.chips.cat4016_latch
        taken = self.inside["greyscale"].ports.control.taken
        # BLANK follows a cycle later, and its return to the dimmer is judged too.
        driven = self.past(taken)
        in_greyscale = driven | self.past(driven)
        since_lit = self.timer("lit", lit).now
        dark_for = Mux(lit, 0, since_lit - 1)

        self.at_least("dark_to_latch", dark_for, 300, when=latch & taken, gives_ns=320)
        self.at_least("latch_to_lit", self.since_latch, 900, when=lit & in_greyscale, gives_ns=940)
        self.cover("shifting_while_lit", lit & driven & self.chips.cat4016_clk)

        self._greyscale_invariants(taken, since_lit)

    def _greyscale_invariants(self, taken, since_lit):
        greyscale, shifter = self.inside["greyscale"], self.shifter
        exposure, shift = greyscale["exposure"], greyscale.ports.shift
        dark, running = exposure.dark, exposure.running

        self.invariant(greyscale.refreshing, taken, ~greyscale.ongoing("Pass"))
        self.invariant(greyscale.ongoing("Begin", "Request", "Shift", "Expose"), taken)
        self.invariant(~greyscale.ongoing("Shift", "Pass"), ~shift.valid)
        self.invariant(~shifter.ongoing("Idle"), shift.valid, ~shift.ready)
        self.invariant(greyscale.ongoing("Shift"), shift.payload.latch)

        self.invariant(dark, ~exposure.lit)
        self.invariant(~taken | shifter.ongoing("Latch", "Settle"), dark, ~running)
        self.invariant(~dark & ~running, exposure.since <= 15, since_lit >= exposure.since)
        pause = Mux(shifter.paused | (shifter.count > 16), 16, shifter.count)
        self.invariant(taken & dark & shifter.ongoing("Pause"), since_lit >= pause)
