"""A made-up lamp, which is lit while its one pin is high."""
