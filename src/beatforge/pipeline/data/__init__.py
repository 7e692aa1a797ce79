"""The databases, their noise, and a simulator that stands in for them."""
