"""A classifier of windows, for the labels of a user's recordings and for episodes."""
