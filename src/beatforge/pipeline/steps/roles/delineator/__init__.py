"""Models that mark the waves of a detector's beats."""
