"""The parts of params.yaml that all systems share, as typed models."""
