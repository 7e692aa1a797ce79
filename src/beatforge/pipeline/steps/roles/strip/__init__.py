"""Models that give a short recording a verdict."""
