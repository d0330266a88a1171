"""The lamp's part in the doctor. It has no output, so there is nothing to check."""

from ledgen._bench.chip_bench import ChipBench
from ledgen_gateware.spec.features import Feature


class LampBench(ChipBench):
    feature = Feature.LAMP


BENCH = LampBench()
