"""A stand-in for PhysioNet, for the demo and the tests. No score on it says anything of real ECGs."""
