"""The lamp's limits. The recipe puts this file in the gateware's `spec/`."""

MIN_PULSE_NS = 20_000
"""For both a high and a low."""
