"""The spectrogram CNN (Kurniawan et al. 2023)."""
