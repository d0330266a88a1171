"""Varies one interval, and finds where a chip stops working."""
