"""Rebuilds the models from raw data. Not a public interface: drive it with `beatforge run`."""
