"""Our own beat classifier."""
