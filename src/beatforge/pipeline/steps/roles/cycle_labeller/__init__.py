"""Models that label each sample of reference cycles, as the ConvBiLSTM does."""
