"""A user's classes of beats are run as our own are."""

from beatforge.runners.sequence import SequenceClassifier

__all__ = ["SequenceClassifier"]
