"""Models that give each beat its rhythm, its quality and its final label."""
