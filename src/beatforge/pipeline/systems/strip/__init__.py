"""Our model of the verdict on a short recording."""
