"""What a board does besides single calls: timelines, captures, patterns and going dark.

Each chip's part in them arrives as a `ChipControl`.
"""
