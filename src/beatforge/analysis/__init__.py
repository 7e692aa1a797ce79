"""Runs the models of a release on a signal, without torch."""
