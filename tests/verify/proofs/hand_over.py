"""What the engines' proofs assume holds in the whole design, with the link and the timeline."""

from amaranth import Cat, Const

from ledgen_gateware.generator import Generator
from ledgen_gateware.spec.commands import CAT4016_WRITE, CAT4026_RAMP, LINK_COMMANDS
from ledgen_gateware.spec.features import CHIPS
from ledgen_gateware.spec.pattern import OUTPUTS
from ledgen_gateware.spec.pins import Direction
from tests.verify.proofs.proof import Proof, implies

_INSTANT = ("ncp5623_fading", "cat4016_dim", "cat4026_analog", "cat4026_ramp")
"""The player passes their arguments on without a buffer."""


class HandOverProof(Proof):
    """Every request that reaches an engine keeps the stream rule. Each pin is its engine's a cycle
    later, unless a `pattern_play` has taken it or BLANK has a hold. Nothing is assumed.
    """

    depth = 5

    def __init__(self):
        generator = Generator()
        self.wires = {name: pad.port for name, pad in generator.pads.items()}
        super().__init__(generator, [wire.i for wire in self.wires.values()])
        self.player = player = self.inside["player"]
        requests = self.inside["chips"].ports.requests
        for name in requests.signature.members:
            self.claim(f"{name}_holds", self.keeps_stream_rule(getattr(requests, name)))

        self._pins_are_the_engines()
        self._link_invariants()
        for number in range(len(CHIPS)):
            self._lane_invariants(number)

        # One request that the player buffers, and one that it does not. Each trace is slow.
        for command in (CAT4016_WRITE, CAT4026_RAMP):
            request, owned = getattr(requests, command.name), (player.owned & command.feature).any()
            done = request.valid & request.ready
            self.cover(f"{command.name}_cued", done & owned)
            self.cover(f"{command.name}_direct", done & ~owned)
            one_cycle_more = self.keeps_stream_rule(request, until=self.past(done))
            self.tightened[f"{command.name}_holds"] = one_cycle_more
        stopping = player["lane1"].ports.stopping
        self.cover("stopped_in_a_cue", stopping & requests.cat4016_write.valid)

    def _pins_are_the_engines(self):
        chips = self.inside["chips"].ports
        hand_over = self.inside["pattern"]["hand_over"].ports
        play = self.inside["bridge"].ports.requests.pattern_play
        for bit, pin in enumerate(OUTPUTS):
            wire, held = self.wires[pin.name], hand_over.held[pin.name]
            if pin.direction is Direction.OPEN_DRAIN:
                pulls = self.past(getattr(chips, f"{pin.name}_pull"))
                is_the_engines = ~wire.o & (wire.oe == pulls)
            else:
                is_the_engines = wire.oe & (wire.o == self.past(getattr(chips, pin.name)))
            may_differ = held
            if pin.name == "cat4016_blank":
                may_differ |= self.inside["blank_hold"].too_soon
            self.claim(
                f"{pin.name}_is_the_engines", implies(self.past(~may_differ), is_the_engines)
            )
            was_named = self.past(play.valid & play.payload.pins[bit])
            self.claim(f"{pin.name}_was_named", implies(held & ~self.past(held), was_named))

        # So the engine of a held pin is given nothing to do.
        pattern, executor = self.inside["pattern"], self.inside["bridge"]["executor"]
        starting = pattern["sequencer"].ongoing("Address", "Fetch", "Show", "Settle", "Take")
        self.invariant(starting, play.valid)
        for command in LINK_COMMANDS:
            if chip := command.feature & CHIPS:
                held = Cat(hand_over.held[pin.name] for pin in OUTPUTS if pin.feature is chip)
                direct = getattr(executor.ports.requests, command.name)
                self.claim(f"{command.name}_waits_for_its_pins", implies(direct.valid, held == 0))

    def _link_invariants(self):
        player, executor = self.player, self.inside["bridge"]["executor"]
        self._executor_invariants(executor)
        self.invariant(~player["metronome"].ports.running, player.owned == 0)
        self.claim("starts_only_at_rest", ~(player.ports.starting & player.ports.running))
        for command in LINK_COMMANDS:
            if command.feature & CHIPS:
                direct = getattr(executor.ports.requests, command.name)
                self.invariant(direct.valid, (player.owned & command.feature) == 0)

    def _lane_invariants(self, number):
        player, lane = self.player, self.player[f"lane{number}"]
        playing = ~getattr(player, f"resting{number}")
        self._executor_invariants(lane["executor"])
        self.invariant(playing, player.owned[number])
        for name in lane.ports.requests.signature.members:
            cued, direct, engine = (
                getattr(side, name)
                for side in (lane.ports.requests, player.ports.direct, player.ports.requests)
            )
            self.invariant(cued.valid, playing, ~lane.finished)
            if name in _INSTANT:
                self.invariant(engine.valid, cued.valid | direct.valid)

    def _executor_invariants(self, executor):
        """One request at a time, which is the one that the parser still holds."""
        parser, requests = executor["parser"], executor.ports.requests
        entry = parser.ports.head.payload.entry
        self.invariant(Const(1), parser.in_one_state())
        under_way = ~parser.ongoing("Opcode", "Decode", "Arguments", "Head")
        features = {command.name: command.feature for command in LINK_COMMANDS}
        for position, name in enumerate(requests.signature.members):
            selected = entry.select[position]
            decoded = selected & ~parser.ongoing("Opcode")
            self.invariant(decoded, entry.select == 1 << position)
            if name in features:
                self.invariant(decoded, entry.features == features[name])
            self.invariant(getattr(requests, name).valid, selected, under_way)
