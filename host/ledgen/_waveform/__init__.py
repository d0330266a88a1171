"""Signals over time, and the files that hold them. Nothing here judges them."""
