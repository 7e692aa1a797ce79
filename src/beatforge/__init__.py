"""Find and label the heartbeats in an ECG. Research software, not a medical device."""

from beatforge.analysis.detection import detect
from beatforge.analysis.result import analyze
from beatforge.analysis.stream import Stream
from beatforge.errors import InputError
from beatforge.io.recording import read

__all__ = ["InputError", "Stream", "analyze", "detect", "read"]
