"""The whole FPGA: the generator, its clock and its pads."""

from amaranth import ClockDomain, Elaboratable, Module
from amaranth.build import Attrs, Pins, Resource
from amaranth.lib import io
from amaranth.vendor import SiliconBluePlatform

from ledgen_gateware.generator import Generator
from ledgen_gateware.spec.capture import PADS
from ledgen_gateware.spec.features import NO_FEATURES, Feature
from ledgen_gateware.spec.pins import Direction, Pin

from ..design import Design
from .clocking import Clocking
from .pad import Ice40Pad
from .pinout import idle_usb_pull_ups, locate_pins

_BUFFER_DIRECTIONS = {Direction.OUTPUT: "o", Direction.INPUT: "i", Direction.OPEN_DRAIN: "io"}


class Top(Elaboratable):
    """`design`, on the platform of its board."""

    def __init__(self, design: Design) -> None:
        self._design = design

    def elaborate(self, platform: SiliconBluePlatform) -> Module:
        m = Module()
        design = self._design
        locations = locate_pins(design, platform)

        def make_pad(pin: Pin) -> Ice40Pad:
            name, direction = f"ledgen_{pin.name}", _BUFFER_DIRECTIONS[pin.direction]
            package_pin = Pins(locations[pin.name].package_pin, dir=direction)
            platform.add_resources([Resource(name, 0, package_pin)])
            port = platform.request(name, dir="-")
            if pin.direction is not Direction.OUTPUT:
                return Ice40Pad(pin, port, may_float=True, is_read=True)
            # Patterns and captures reach the same outputs, which are all but the UART's.
            extras = design.features if pin.name in PADS else NO_FEATURES
            may_float, is_read = Feature.PATTERN in extras, Feature.CAPTURE in extras
            return Ice40Pad(pin, port, may_float=may_float, is_read=is_read)

        m.domains.sync = ClockDomain()
        m.submodules.clocking = Clocking()
        m.submodules.generator = Generator(
            design.features,
            baud=design.baud,
            build_hash=design.build_hash,
            timeline_bytes=design.board.timeline_bytes,
            capture_words=design.board.capture_words,
            probes=design.pins.keys(),
            # A user's own board is only a name until its platform is loaded.
            spram=design.board.spram or platform.device == "iCE40UP5K",
            make_pad=make_pad,
        )

        # An unused pin is pulled up, and here that would announce a USB device that never answers.
        used = {location.package_pin for location in locations.values()}
        for number, pull_up in enumerate(list(idle_usb_pull_ups(platform, used))):
            name, attrs = "ledgen_usb_pull_up", Attrs(IO_STANDARD="SB_LVCMOS", PULLUP=0)
            platform.add_resources([Resource(name, number, pull_up, attrs)])
            pad = io.Buffer("o", platform.request(name, number, dir="-"))
            m.submodules[f"{name}_{number}"] = pad
            m.d.comb += pad.o.eq(0)

        return m
