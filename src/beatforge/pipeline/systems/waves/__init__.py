"""Our own wave delineator."""
