"""Our own QRS detector."""
