"""Our model of ventricular fibrillation and flutter."""
