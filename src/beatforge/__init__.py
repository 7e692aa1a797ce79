"""Find the heartbeats in an ECG. Research software, not a medical device."""

from beatforge.analysis.detection import detect
from beatforge.errors import InputError
from beatforge.io.recording import read

__all__ = ["InputError", "detect", "read"]
