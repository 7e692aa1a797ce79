"""QVAT (Kurniawan et al. 2020)."""
