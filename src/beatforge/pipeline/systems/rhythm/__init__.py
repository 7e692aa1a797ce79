"""Our model of each beat's rhythm, quality and final label."""
