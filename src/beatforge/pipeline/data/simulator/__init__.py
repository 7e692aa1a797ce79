"""A stand-in for PhysioNet, for the demo and the tests. Its scores say nothing of real ECGs."""
