"""`beatforge monitor`: a live screen for samples from a serial port, a pipe or a file."""
