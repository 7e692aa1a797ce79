"""Compressed files, JSON, Parquet and WAV, and what is none of these."""

import bz2
import gzip
import io
import json
import lzma
import zipfile
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import wavfile

import beatforge

FS = 250
START = datetime(2024, 3, 5, 10, 30)


@pytest.fixture
def mv(ecg):
    return ecg(6, FS)[0]


def zipped(*contents, name="a{}.csv"):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for index, content in enumerate(contents):
            archive.writestr(name.format(index), content)
    return file.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_a_packed_table_is_read_and_a_bomb_is_refused(assert_reads, mv, tmp_path, pack):
    table = pd.DataFrame({"time": np.arange(len(mv)) / FS, "ecg": mv}).to_csv(index=False).encode()
    (path := tmp_path / "a.csv.gz").write_bytes(pack(table))
    assert_reads(path, mv, FS)
    for content, cause in (
        (pack(table)[:-99], "truncated"),
        (pack(pack(table)), "twice"),
        (pack(bytes(18 << 20)), "over 100 times"),
    ):
        path.write_bytes(content)
        with pytest.raises(beatforge.InputError, match=cause):
            beatforge.read(path)


@pytest.mark.parametrize(
    "tree",
    [
        lambda mv: {"readings": [{"waveformSamples": mv, "samplingFrequencyHz": "250"}]},
        lambda mv: {"header": {"fs": FS}, "data": {"resp": mv[::-1], "ecg": mv}, "peaks": [1, 2]},
        lambda mv: [{"t": index / FS, "ecg": value} for index, value in enumerate(mv)],
        lambda mv: [[index / FS, value] for index, value in enumerate(mv)],
        lambda mv: {"sample_rate": FS, "leads": [{"name": n, "samples": mv} for n in ("I", "II")]},
    ],
)
def test_json_is_searched_for_its_samples_and_its_rate(assert_reads, mv, tmp_path, tree):
    (tmp_path / "a.json").write_text(json.dumps(tree(mv.tolist()), indent=1))
    assert_reads(tmp_path / "a.json", mv, FS)


def test_a_recording_in_one_cell_is_read_and_several_are_refused(assert_reads, mv, tmp_path):
    row = f'"{START}",ecg,{FS},"{np.rint(1000 * mv).astype(int).tolist()}",\n'
    (tmp_path / "a.csv").write_text(head := "date,type,frequency,signal,doctor_name\n" + row)
    assert assert_reads(tmp_path / "a.csv", mv, FS).start == START
    (tmp_path / "a.csv").write_text(head + row)
    with pytest.raises(beatforge.InputError, match="one cell with several recordings"):
        beatforge.read(tmp_path / "a.csv")


JSON = st.recursive(
    st.none() | st.floats() | st.text(max_size=4) | st.just([0.5, 1, -2] * 30),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["fs", "ecg", "name", "start", "isi"]), inner, max_size=4)
    ),
)


@given(JSON)
def test_any_json_is_read_or_refused(tmp_path_factory, tree):
    (path := tmp_path_factory.getbasetemp() / "any.json").write_text(json.dumps({"a": tree}))
    try:
        assert len(beatforge.read(path, fs=FS).signal) == 90
    except beatforge.InputError as error:
        assert "JSON" in str(error)  # noqa: PT017


def test_parquet_takes_its_times_from_a_column_or_the_index(assert_reads, mv, tmp_path):
    frame = pd.DataFrame({"who": "x", "ecg": mv}, pd.date_range(START, periods=len(mv), freq="4ms"))
    for each in (frame, frame.reset_index()):
        each.to_parquet(tmp_path / "a.parquet")
        assert assert_reads(tmp_path / "a.parquet", mv, FS).start == START


def test_a_wav_file_is_read_unless_it_is_sound_or_truncated(assert_reads, mv, tmp_path):
    path, samples = tmp_path / "a.wav", (np.c_[0 * mv, mv] * 1000).astype(np.int16)
    wavfile.write(path, FS, samples)
    assert assert_reads(path, mv, FS).lead == "1"
    path.write_bytes(path.read_bytes()[:-400])
    with pytest.raises(beatforge.InputError, match="truncated"):
        beatforge.read(path)
    wavfile.write(path, 44_100, samples)
    with pytest.raises(beatforge.InputError, match="sound at 44,100 Hz"):
        beatforge.read(path)


NUMBERS = b"\n".join(b"%d,%d" % (n, n * n % 97) for n in range(999))
ENTITIES = b'<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b %s>]><RestingECG>&b;</RestingECG>'


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", b"\x89PNG\r\n" + NUMBERS, "a picture"),
        ("a.txt", b"{\\rtf1 " + NUMBERS, "rich text"),
        ("a.csv", b"<!DOCTYPE html><p>" + NUMBERS, "HTML"),
        ("a.xml", b"<svg><path>" + NUMBERS + b"</path></svg>", "no known ECG format"),
        ("a.xml", ENTITIES % b'"ha"', "entities"),
        ("a.xml", ENTITIES % b'SYSTEM "secret.txt"', "entities"),
        ("a.xml", b"<a>" * 999, "deeper"),
        ("a.xlsx", zipped(ENTITIES % b'"ha"', name="sheet{}.xml"), "entities"),
        ("a.npz", zipped(bytes(18 << 20)), "over 100 times"),
        ("a.zip", zipped(NUMBERS, NUMBERS), "archive of 2 files"),
        ("a.json", b'{"a": [' + NUMBERS, "JSON that is truncated"),
        ("a.json", b'{"a": 1}', "JSON with no list"),
        ("a.acq", NUMBERS, "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_any_other_file_is_named_and_never_read_as_numbers(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(beatforge.InputError, match=cause):
        beatforge.read(tmp_path / name, fs=FS)
