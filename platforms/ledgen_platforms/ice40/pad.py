"""An iCE40's I/O cell as one of the generator's pads."""

from amaranth import ClockSignal, Instance, Module
from amaranth.lib import io

from ledgen_gateware.pads import Pad
from ledgen_gateware.spec.pins import Direction, Pin

# The three fields of SB_IO's PIN_TYPE.
_ALWAYS_DRIVEN, _ENABLE_REGISTERED = 0b01_00_00, 0b11_00_00
_OUTPUT_REGISTERED, _OUTPUT_REGISTERED_INVERTED = 0b00_01_00, 0b00_11_00
_INPUT_REGISTERED, _INPUT_PLAIN = 0b00_00_00, 0b00_00_01


class Ice40Pad(Pad):
    """An `SB_IO` that uses its own registers. `oe` needs `may_float`, and `i` needs `is_read`.

    They all start at zero, so a pin that idles high uses the register's inverted output, which
    `io.FFBuffer` cannot do. A pin that `may_float` is first driven at the first clock edge. Until
    then the weak pull-up holds it if it idles high, and otherwise the chip's own pull-down does.
    """

    def __init__(
        self, pin: Pin, port: io.SingleEndedPort, *, may_float: bool, is_read: bool
    ) -> None:
        self._port = port
        self._may_float = may_float
        self._is_read = is_read
        super().__init__(pin)

    def elaborate(self, platform: object) -> Module:
        pin = self.pin
        pin_type = _INPUT_REGISTERED if self._is_read else _INPUT_PLAIN
        ports = {"io_PACKAGE_PIN": self._port.io}
        if self._is_read:
            ports |= {"i_INPUT_CLK": ClockSignal(), "o_D_IN_0": self.i}
        if pin.direction is not Direction.INPUT:
            pin_type |= _OUTPUT_REGISTERED_INVERTED if pin.idles_high else _OUTPUT_REGISTERED
            pin_type |= _ENABLE_REGISTERED if self._may_float else _ALWAYS_DRIVEN
            ports |= {"i_OUTPUT_CLK": ClockSignal(), "i_D_OUT_0": self.o ^ pin.idles_high}
            if self._may_float:
                ports["i_OUTPUT_ENABLE"] = self.oe

        m = Module()
        m.submodules.cell = Instance(
            "SB_IO",
            p_PIN_TYPE=pin_type,
            p_PULLUP=int(pin.idles_high or pin.direction is not Direction.OUTPUT),
            p_IO_STANDARD="SB_LVCMOS",
            **ports,
        )
        return m
