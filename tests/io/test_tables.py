"""Tables as people save them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beatforge
from beatforge.io.tables import parsing

FS = 250


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "ecg.csv"


@settings(max_examples=150)
@given(
    marks=st.sampled_from([",.", ";,", ";.", "\t,", "\t.", " .", " ,", "|.", ",,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(["", "My ECG", "Export of 1.3.2024, 10:00", "2024"]),
    case=st.sampled_from([str, str.upper, str.title, None]),
    pattern=st.sampled_from(["{:.3f}", "{:g}", "{:.5E}"]),
    quoted=st.booleans(),
    trailing=st.booleans(),
    empty_rows=st.lists(st.integers(0, 750), max_size=4),
)
def test_however_it_is_saved_a_table_gives_the_same_samples(
    ecg, path, marks, encoding, ending, title, case, pattern, quoted, trailing, empty_rows
):
    separator, decimal = marks
    mv = ecg(3, FS)[0].round(3)
    numbers = np.c_[np.arange(len(mv)) / FS, mv]
    rows = [[pattern.format(value).replace(".", decimal) for value in row] for row in numbers]
    if case:
        rows.insert(0, [case("time_s"), case("Größe")])
    quote = '"' if quoted or separator == decimal else ""
    lines = [separator.join(quote + c + quote for c in row) + separator * trailing for row in rows]
    for index in empty_rows:
        lines.insert(index, separator * (index % 2))
    path.write_bytes(ending.join([title, *lines] if title else lines).encode(encoding))
    recording = beatforge.read(path)
    assert recording.fs == FS
    np.testing.assert_allclose(recording.signal, mv, atol=1e-9)


@given(st.binary(max_size=300) | st.text('0123456789,;.-\t\n "e:', max_size=600).map(str.encode))
def test_any_bytes_are_read_or_refused_with_an_input_error(path, content):
    path.write_bytes(content)
    try:
        assert beatforge.read(path, fs=FS).signal.ndim == 1
    except beatforge.InputError as error:
        assert str(path) in str(error)  # noqa: PT017


@pytest.mark.parametrize(
    "write",
    [
        lambda mv, path: pd.Series(mv).to_csv(path),
        lambda mv, path: pd.Series(mv, name="ecg").to_csv(path, index=False),
        lambda mv, path: pd.DataFrame(np.c_[mv, np.ones(len(mv))]).to_csv(path, index=False),
        lambda mv, path: pd.DataFrame({"note": "ok", "x": mv}).to_csv(path, index=False),
        lambda mv, path: np.savetxt(path, mv),
        lambda mv, path: np.savetxt(path, [mv, -mv], delimiter=","),
        lambda mv, path: np.savetxt(path, np.c_[np.sin(np.arange(len(mv)) / 90), mv]),
        lambda mv, path: path.write_text(
            "\n".join(f"{v:.0f}" for v in mv * 99).replace("nan", "!")
        ),
        lambda mv, path: path.write_text("x\tecg\n" + "".join(f"1\t{v:,.0f}\n" for v in mv * 2e3)),
    ],
)
def test_missing_samples_keep_their_places(assert_reads, ecg, path, write, monkeypatch):
    monkeypatch.setattr(parsing, "BLOCK", 9999)
    mv, _ = ecg(10, FS)
    mv[[300, *range(1000, 1100)]] = np.nan
    write(mv, path)
    assert_reads(path, mv, FS, fs=FS)


@pytest.mark.parametrize("header", ["", "a,b\n"])
def test_two_columns_of_counts_are_not_one_with_a_decimal_comma(ecg, path, header):
    first, second = (np.rint(1024 + 200 * ecg(10, FS, seed)[0]).astype(int) for seed in (0, 1))
    path.write_text(header + "".join(f"{a},{b}\n" for a, b in zip(first, second, strict=True)))
    assert beatforge.read(path, fs=FS).signal.tolist() == first.tolist()
    assert beatforge.read(path, 1, FS).signal.tolist() == second.tolist()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"Dear diary,\nnothing today.\n", "no rows of numbers"),
        (bytes(range(256)) * 9, "not text"),
        (b"%PDF-1.4", "PDF"),
        (
            b"t,spo2\n" + b"".join(b"%d,9%d\n" % (4 * i, i * i % 9) for i in range(999)),
            "--lead from spo2",
        ),
        (b"t,x\n" + b"".join(b"0,%03d,1,%03d\n" % (i, i % 97) for i in range(999)), "commas"),
        (b"fs 250\n" + b"1\n2\n3\n4\n3\n2\n1\n0\n5\noops\n" * 99, "not numbers"),
        ((b"1," * 300 + b"1\n") * 999, "channels are too many"),
        (
            b"t [s],x\n" + b"".join(b"%.3f,1\n" % (i / 250 + i // 900 * 1e9) for i in range(999)),
            "14 days",
        ),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(beatforge.InputError, match=cause):
        beatforge.read(path)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize(("row", "cell"), [(0, "0.0x54"), (0, "5\xfe12"), (40, None), (40, "x")])
def test_a_garbled_or_an_empty_row_shifts_no_time(
    assert_reads, ecg, path, header, timed, row, cell
):
    mv, _ = ecg(4, FS)
    lines = [f"{index / FS:.3f}," * timed + f"{value:.4f}" for index, value in enumerate(mv)]
    lines[row], mv[row] = "" if cell is None else f"{row / FS:.3f}," * timed + cell, np.nan
    path.write_text("\n".join(["time," * timed + "ecg"] * header + lines))
    assert_reads(path, mv, FS, fs=FS)


@pytest.mark.parametrize("every", [1, 100])
def test_empty_lines_at_even_steps_are_layout(assert_reads, ecg, path, every):
    mv, _ = ecg(4, FS)
    path.write_text("".join(f"{v:.4f}\n" + "\n" * (i % every == 0) for i, v in enumerate(mv, 1)))
    assert_reads(path, mv, FS, fs=FS)


@pytest.mark.parametrize("pattern", ["{t:.3f},{v:.4f}", "{v:.4f},{t:.3f}", "{v:.4f}"])
def test_a_row_of_totals_is_no_sample(assert_reads, ecg, path, pattern):
    mv, _ = ecg(4, FS)
    lines = [pattern.format(t=index / FS, v=value) for index, value in enumerate(mv)]
    path.write_text("\n".join([*lines, pattern.replace("{t:.3f}", "Total").format(v=mv.sum())]))
    assert_reads(path, mv, FS, fs=FS)


@pytest.mark.parametrize("dead", [np.nan, 0, 5])
def test_a_dead_lead_is_passed_over_and_all_gives_every_ecg_in_one_unit(ecg, path, dead):
    mv, _ = ecg(4, FS)
    table = pd.DataFrame({"resp": -mv, "II (mV)": dead, "V1 (uV)": 1000 * mv, "marker": 1})
    table.to_csv(path, index=False, na_rep="nan")
    assert beatforge.read(path, fs=FS).lead == "V1"
    every = beatforge.read(path, "all", FS)
    np.testing.assert_allclose(every.signal[:, -1] / (1 if every.unit == "mV" else 1000), mv)
    assert every.leads in (("II", "V1"), ("V1",))


@pytest.mark.parametrize("dashes", ["-,-", "----,----"])
def test_a_row_of_dashes_under_the_names_is_no_sample(ecg, path, dashes):
    mv = ecg(3, FS)[0].round(3)
    rows = (f"{index / FS},{value}" for index, value in enumerate(mv))
    path.write_text("\n".join(["time,ecg", dashes, *rows]))
    recording = beatforge.read(path)
    assert recording.lead == "ecg"
    np.testing.assert_allclose(recording.signal, mv, atol=1e-6)


@pytest.mark.parametrize("rows", [50, 400, 20_000])
@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Größe [µV]", each) for each in ("cp1252", "utf-8-sig", "utf-16-be", "utf-32")),
        *(("ECG (μV)", each) for each in ("utf-8", "utf-16", "utf-16-le")),
    ],
)
def test_a_name_and_its_unit_survive_each_encoding(ecg, path, name, encoding, rows):
    counts = np.rint(200 * np.resize(ecg(3, FS)[0], rows))
    path.write_bytes("\r\n".join([name, *(f"{each:.0f}" for each in counts)]).encode(encoding))
    recording = beatforge.read(path, name, FS)
    assert (recording.unit, recording.signal.tolist()) == ("uV", counts.tolist())


@pytest.mark.parametrize("padding", range(12))
def test_a_character_may_straddle_the_bytes_that_show_the_encoding(path, padding):
    path.write_text("ecg" + " " * padding + "\n" + "\u22120.5\n1.25\n" * 9000, "utf-8")
    assert beatforge.read(path, fs=FS).signal.tolist() == [-0.5, 1.25] * 9000


def test_a_serial_log_may_begin_with_line_noise(ecg, path):
    counts = np.rint(512 + 200 * ecg(10, FS)[0])
    noise = bytes(range(0x80, 0x100)) + b"\0\x03\r\n"
    path.write_bytes(noise + b"".join(b"%d\r\n" % each for each in counts))
    assert beatforge.read(path, fs=FS).signal.tolist() == counts.tolist()
