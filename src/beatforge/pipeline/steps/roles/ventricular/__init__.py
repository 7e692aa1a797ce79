"""Models that find ventricular fibrillation and flutter."""
