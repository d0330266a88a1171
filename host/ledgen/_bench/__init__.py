"""Tests of a wired rig: the doctor, the self-test and margin sweeps.

Each chip's part in them arrives as a `ChipBench` or a `ChipSweeps`.
"""
