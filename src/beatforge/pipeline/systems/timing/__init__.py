"""Our model of atrial fibrillation and early beats, from intervals alone."""
