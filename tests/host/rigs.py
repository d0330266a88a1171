"""Rig files that several tests use."""

SMALL_RIG = """
board = "hx8k-evn"
engines = ["cat4016", "capture"]
[pins]
probe0 = "j_2:17"
probe7 = "j_2:18"
"""
"""It has no SPRAM, and is quick to compile."""
