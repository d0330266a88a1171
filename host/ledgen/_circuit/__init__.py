"""The review of a rig's circuits against the datasheets. It needs no board, and names no chip."""
