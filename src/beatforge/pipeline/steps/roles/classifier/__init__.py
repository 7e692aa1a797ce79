"""Models that label a detector's beats."""
