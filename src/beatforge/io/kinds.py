"""What kind of file it is, by its first bytes and only then by its name."""

import re
from pathlib import Path

from beatforge.errors import InputError

WFDB_SUFFIXES = (".hea", ".dat", ".mat")
START, HEADER_BYTES = 4096, 1 << 20  # that are looked at, of any file and of a WFDB header
SIGNATURES = {  # a pattern of the first bytes, and the module in `formats`
    rb"0 {7}[^\n]{184}|\xffBIOSEMI": "edf",
    rb"\x93NUMPY": "arrays",
    rb"MATLAB \d\.\d MAT-file": "matlab",
    rb"PAR1": "parquet",
    rb"ALIVE\0": "kardia",
    rb"(RIFF|RIFX|RF64)....WAVE": "sound",
    rb"(\xef\xbb\xbf)?\s*\[Params\]": "polar",
    rb".{128}DICM": "dicom",
    rb"ISHNE1\.0|.{16}SCPECG|.{8}\0\0.{12}\0\0.{4}\x07\0\0\0": "clinical",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ": "packed",
}
SUFFIXES = {
    **dict.fromkeys((".edf", ".bdf"), "edf"),
    **dict.fromkeys((".npy", ".npz"), "arrays"),
    **dict.fromkeys((".xlsx", ".xlsm"), "workbook"),
    ".dcm": "dicom",
    ".scp": "clinical",
    ".hrm": "polar",
    ".mat": "matlab",
    ".acq": "acqknowledge",
}
EXPORT = "export the samples from the device's software, as CSV or EDF"
OTHERS = {
    rb"%PDF|%!PS": f"it is a PDF or a printout; {EXPORT}",
    rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*|RIFF....WEBP": f"it is a picture; {EXPORT}",
    rb"\xd0\xcf\x11\xe0": "it is an old Office file; save it as .xlsx or CSV",
    rb"\{\\rtf": "it is a rich text document; save it as plain text",
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar": "it is an archive; unpack it first",
    rb"SQLite format": "it is an SQLite database; save its table of samples as CSV",
    rb"\x89HDF": "it is an HDF5 file; save its samples as .npy, CSV or EDF",
    rb"\x80[\x02-\x05]": "it is a Python pickle, which is never loaded; save the samples as .npy",
    rb"ID3|OggS|fLaC|....ftyp": "it is compressed sound or video; save it as WAV",
    rb".{8}\.FIT": f"it is a FIT file of an activity; {EXPORT}",
}


def record_path(path: Path) -> Path | None:
    """The WFDB record that `path` names, without a suffix; None if it names none."""
    record = path.with_suffix("") if path.suffix in WFDB_SUFFIXES else path
    return record if Path(f"{record}.hea").is_file() else None


def companions(file: Path) -> set[Path]:
    """The files that are read with this one: those that a WFDB header names, or a BIDS sidecar."""
    if file.suffix == ".hea":  # each line after the first names a signal file or a segment
        text = start_of(file, HEADER_BYTES).replace(b"\0", b"").decode(errors="replace")
        names = [words[0] for words in map(str.split, text.splitlines()) if words]
        names = [name for name in names if not name.startswith("#")][1:]
        ends = ("", ".hea", ".dat")
        return {file.parent / f"{name}{end}" for name in names for end in ends} - {file}
    stem = re.fullmatch(r"(.+)\.tsv(\.gz)?", file.name)
    return {file.with_name(f"{stem[1]}.json")} if stem else set()


def start_of(file: Path, size: int = START) -> bytes:
    try:
        with file.open("rb") as opened:
            return opened.read(size)
    except OSError:  # reading it in earnest will say why
        return b""


def by_signature(start: bytes) -> str | None:
    found = (module for sign, module in SIGNATURES.items() if re.match(sign, start, re.DOTALL))
    return next(found, None)


def kind_of(path: Path) -> str:
    """Return the name of the module in `formats` that reads the file."""
    if record_path(path):
        return "wfdb_record"
    if not path.is_file():
        what = "it is a folder" if path.is_dir() else "no such file"
        raise InputError(f"{what}, and there is no WFDB header {path.stem}.hea")
    with path.open("rb") as file:
        start = file.read(START)
    if not start:
        raise InputError("the file is empty")
    if module := by_signature(start):
        return module
    for pattern, cause in OTHERS.items():
        if re.match(pattern, start, re.DOTALL):
            raise InputError(cause)
    return SUFFIXES.get(path.suffix.lower(), "packed" if start.startswith(b"PK\3\4") else "text")
