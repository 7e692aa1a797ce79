"""Matching and scores by the rules of ANSI/AAMI EC57, from marks alone."""
