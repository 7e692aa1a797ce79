"""Beats from a signal that is still arriving. The C library follows these modules step by step."""
