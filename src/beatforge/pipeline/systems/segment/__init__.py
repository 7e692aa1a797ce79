"""The 1-D CNN (Desiani et al.)."""
