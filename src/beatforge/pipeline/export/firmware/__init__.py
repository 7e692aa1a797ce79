"""The tables of the C library in firmware/, and running it."""
