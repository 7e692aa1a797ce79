"""Scorers, tables and figures."""
