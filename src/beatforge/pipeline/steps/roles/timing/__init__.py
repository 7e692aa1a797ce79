"""Models that read the intervals between beats."""
