"""Greyscale frames that the board shows at a steady rate."""
