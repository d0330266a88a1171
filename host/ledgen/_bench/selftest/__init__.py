"""Drives each chip at a low current, and compares the pads with what was commanded."""
