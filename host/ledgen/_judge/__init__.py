"""Holds signals against limits. Each chip's rules arrive as a `Decoder`."""
