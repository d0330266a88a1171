"""Prepares a capture for the waveform viewer, whose script is in `static/`."""
