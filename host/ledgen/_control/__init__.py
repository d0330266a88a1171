"""From a driver's calls to the link: steps, batches, choices and the mirror of the board."""
