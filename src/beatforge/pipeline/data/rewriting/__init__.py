"""Real beats, rearranged into the rhythms that the databases hold too few of."""
