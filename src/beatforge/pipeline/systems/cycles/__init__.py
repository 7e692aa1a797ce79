"""The ConvBiLSTM (Nurmaini et al. 2021)."""
