"""The two packed words of the bench, in plain Python so that a cached model needs no Amaranth."""

from ledgen_gateware.spec.features import CHIPS
from ledgen_gateware.spec.pins import PINS, PROBES
from ledgen_gateware.spec.record import Record

BUS_LIMITS = (
    *("scl_period", "scl_low", "scl_high", "data_setup"),
    *("start_hold", "restart_setup", "stop_setup", "bus_free"),
)
CLOCK_LIMITS = ("clk_period", "clk_high", "clk_low", "sin_setup")
LIMIT_BITS = 16

CONTROLS = Record(
    reset=1,
    rewired=1,
    oca=1,
    sca=1,
    trigger=1,
    chain_bits=11,
    min_clock_period=10,
    sout_lag=16,
    sout_unwired=1,
    sout_shorted=1,
    present=1,
    address=7,
    second_address=7,
    stretch=32,
    stuck_clocks=16,
    scl_shorted=1,
    sda_shorted=1,
    swapped=1,
    oca_shorted=1,
    sca_shorted=1,
    grounded=len(PINS),
    supplied=len(PINS),
    joined=len(PINS),
    series_resistors=1,
    quick_pull_downs=1,
    probes=len(PROBES),
    pwm_shutdown=26,
    **dict.fromkeys(BUS_LIMITS + CLOCK_LIMITS, LIMIT_BITS),
)
"""Every input of the bench but `uart_rx`. Times are in cycles, and shorts are in `PIN_BITS`."""

PIN_BITS = {pin.name: bit for bit, pin in enumerate((*PINS, *PROBES))}
"""Where each pin sits in the pin word. A pin that the design lacks reads 0."""

SHORTABLE = (*(pin.name for pin in PINS if pin.feature & CHIPS), "sync")
