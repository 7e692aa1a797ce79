"""Models that find beats."""
