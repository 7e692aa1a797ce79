"""Text files: CSV and its many relatives."""

import codecs
import re
from pathlib import Path

from beatforge.errors import InputError
from beatforge.io.leads import Lead, Recording
from beatforge.io.tables.columns import to_recording
from beatforge.io.tables.parsing import parse_table

SAMPLE = 1 << 16
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
OTHER_FILES = {
    b"PK\x03\x04": "it is a zip archive; unpack it first",
    b"\x1f\x8b": "it is compressed with gzip; unpack it first",
    b"%PDF": "it is a PDF; export the samples from the device, as CSV",
    b"\xd0\xcf\x11\xe0": "it is an old Office file; save it as .xlsx or CSV",
}
CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def read(path: Path, lead: Lead, fs: float | None) -> Recording:
    with path.open(encoding=_encoding(path), errors="replace") as text:
        return to_recording(parse_table(text), lead, fs)


def _encoding(path: Path) -> str:
    """Code pages differ only in names and units, so the Western one stands for all."""
    with path.open("rb") as file:
        start = file.read(SAMPLE)
    for signature, cause in OTHER_FILES.items():
        if start.startswith(signature):
            raise InputError(cause)
    marked = [name for mark, name in MARKS.items() if start.startswith(mark)]
    zeros = [start[offset::2].count(0) > len(start) / 3 for offset in (0, 1)]
    if marked or any(zeros):
        encoding = marked[0] if marked else "utf-16-be" if zeros[0] else "utf-16-le"
    else:
        encoding = "cp1252" if "\ufffd" in start.decode(errors="replace")[:-1] else "utf-8-sig"
    decoded = start.decode(encoding, "replace")
    if len(CONTROL.findall(decoded)) > len(decoded) / 100:
        header = f", and there is no WFDB header {path.stem}.hea" if path.suffix == ".dat" else ""
        raise InputError(f"it is not text, EDF, NumPy, MATLAB or Excel{header}")
    return encoding
