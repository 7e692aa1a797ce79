"""The files that `train` leaves for later steps."""

WEIGHTS, WEIGHTS_FORMAT = "weights.safetensors", "1"
CURVES = "curves.csv"
