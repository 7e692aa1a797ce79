"""The formats of hospitals and handheld devices, written here around simulated signals."""

import base64
import binascii
import struct
import sys
from datetime import datetime
from io import BytesIO

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydicom.dataset import Dataset, FileMetaDataset
from pydicom.uid import ExplicitVRLittleEndian, TwelveLeadECGWaveformStorage

import beatforge

FS = 250
NAME = "Oakhollow"
START = datetime(2024, 3, 5, 10, 30)


@pytest.fixture(scope="module")
def uv(ecg):
    """Leads I and II."""
    return np.rint(np.outer([500, 1000], ecg(10, FS)[0])).astype("<i2")


def aecg(uv, step_s=1 / FS):
    def sequence(code, kind, body):
        value = f'<value xsi:type="{kind}">{body}</value>'
        return f'<component><sequence><code code="{code}"/>{value}</sequence></component>'

    clock = f'<head value="20240305103000"/><increment value="{step_s}" unit="s"/>'
    scale = '<origin value="0" unit="uV"/><scale value="1" unit="uV"/>'
    parts = [sequence("TIME_ABSOLUTE", "GLIST_TS", clock)] + [
        sequence(
            f"MDC_ECG_LEAD_{name}", "SLIST_PQ", f"{scale}<digits>{' '.join(map(str, row))}</digits>"
        )
        for name, row in zip(("I", "II"), uv, strict=True)
    ]
    return (
        '<?xml version="1.0"?><AnnotatedECG xmlns="urn:hl7-org:v3" '
        'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><component><series><component>'
        f"<sequenceSet>{''.join(parts)}</sequenceSet></component></series></component></AnnotatedECG>"
    ).encode()


def muse(uv):
    leads = "".join(
        "<LeadData><LeadAmplitudeUnitsPerBit>1</LeadAmplitudeUnitsPerBit>"
        f"<LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits><LeadID>{name}</LeadID>"
        f"<WaveFormData>{base64.b64encode(row.tobytes()).decode()}</WaveFormData></LeadData>"
        for name, row in zip(("I", "II"), uv, strict=True)
    )
    return (
        '<?xml version="1.0"?><!DOCTYPE RestingECG SYSTEM "restecg.dtd"><RestingECG>'
        f"<PatientDemographics><PatientLastName>{NAME}</PatientLastName></PatientDemographics>"
        f"<Waveform><WaveformType>Rhythm</WaveformType><SampleBase>{FS}</SampleBase>{leads}"
        "</Waveform></RestingECG>"
    ).encode()


def philips(uv):
    return (
        '<?xml version="1.0" encoding="UTF-16"?><restingecgdata><documentinfo>'
        "<documenttype>PhilipsECG</documenttype><documentversion>1.04</documentversion>"
        "</documentinfo><dataacquisition><signalcharacteristics>"
        f"<samplingrate>{FS}</samplingrate><resolution>1</resolution></signalcharacteristics>"
        '</dataacquisition><waveforms><parsedwaveforms dataencoding="Base64" numberofleads="2" '
        f'leadlabels="I II" samplespersecond="{FS}" resolution="1" bitspersample="16" '
        f'durationperchannel="{uv.shape[1] * 1000 // FS}">{base64.b64encode(uv.tobytes()).decode()}'
        "</parsedwaveforms></waveforms></restingecgdata>"
    ).encode("utf-16")


def with_crc(content):
    return struct.pack("<H", binascii.crc_hqx(content, 0xFFFF)) + content


def ishne(uv):
    header = bytearray(512)
    struct.pack_into("<4ih40s", header, 0, 0, uv.shape[1], 522, 522, 1, NAME.encode())
    struct.pack_into("<3h", header, 128, 5, 3, 2024)
    struct.pack_into("<6h", header, 140, 10, 30, 0, 2, 5, 6)
    struct.pack_into("<2h", header, 196, 1000, 1000)  # nanovolts
    struct.pack_into("<h", header, 262, FS)
    return b"ISHNE1.0" + with_crc(bytes(header)) + uv.T.tobytes()


def scp(uv):
    def section(number, body):
        return with_crc(struct.pack("<HIBB6s", number, 16 + len(body), 20, 20, b"SCPECG") + body)

    spans = b"".join(struct.pack("<IIB", 1, uv.shape[1], lead) for lead in (1, 2))
    sizes = struct.pack("<HHBBHH", 1000, 10**6 // FS, 0, 0, uv[0].nbytes, uv[1].nbytes)
    bodies = {1: b"\xff\0\0\0", 3: b"\2\x14" + spans, 6: sizes + uv.tobytes()}
    pointers, at = struct.pack("<HII", 0, 136, 7), 7 + 136
    for number in range(1, 12):
        size = 16 + len(bodies[number]) if number in bodies else 0
        pointers, at = pointers + struct.pack("<HII", number, size, at if size else 0), at + size
    content = b"".join(section(*each) for each in ({0: pointers} | bodies).items())
    return with_crc(struct.pack("<I", 6 + len(content)) + content)


def kardia(uv):
    blocks = {
        b"info": START.isoformat().encode().ljust(264, b"\0"),
        b"fmt ": struct.pack("<BHH3x", 1, FS, 1000),
        b"ecg ": uv[0].tobytes(),
        b"ecg2": uv[1].tobytes(),
    }
    whole = [name + struct.pack("<I", len(body)) + body for name, body in blocks.items()]
    return b"ALIVE\0\0\0\3\0\0\0" + b"".join(each + struct.pack("<I", sum(each)) for each in whole)


def item(**fields):
    dataset = Dataset()
    dataset.update(fields)
    return dataset


def dicom(uv, *later, **fields):
    def coded(value, meaning, scheme):
        return [item(CodeValue=value, CodeMeaning=meaning, CodingSchemeDesignator=scheme)]

    channels = [
        item(
            ChannelSourceSequence=coded(f"5.6.3-9-{number}", f"Lead {name}", "SCPECG"),
            ChannelSensitivity=1,
            ChannelSensitivityUnitsSequence=coded("uV", "microvolt", "UCUM"),
        )
        for number, name in ((1, "I"), (2, "II"))
    ]
    waveforms = [
        item(
            NumberOfWaveformChannels=2,
            NumberOfWaveformSamples=each.shape[1],
            ChannelDefinitionSequence=channels,
            WaveformBitsAllocated=16,
            WaveformSampleInterpretation="SS",
            WaveformData=each.T.tobytes(),
            MultiplexGroupTimeOffset=offset_ms,
            **{"SamplingFrequency": FS} | fields,
        )
        for offset_ms, each in ((0, uv), *later)
    ]
    whole = item(PatientName=NAME, SOPClassUID=TwelveLeadECGWaveformStorage, SOPInstanceUID="1.2")
    whole.WaveformSequence, whole.file_meta = waveforms, FileMetaDataset()
    whole.file_meta.TransferSyntaxUID = ExplicitVRLittleEndian
    whole.save_as(file := BytesIO(), enforce_file_format=True)
    return file.getvalue()


WRITERS = [aecg, muse, philips, ishne, scp, kardia, dicom]


@pytest.mark.parametrize("write", WRITERS)
def test_each_format_is_known_by_its_content_and_gives_millivolts(uv, tmp_path, write):
    (path := tmp_path / "export").write_bytes(write(uv))
    first, every = beatforge.read(path), beatforge.read(path, "all")
    assert (first.fs, first.lead, first.unit, every.leads[:2]) == (FS, "I", "mV", ("I", "II"))
    assert first.start == (START if write in (aecg, ishne, kardia) else None)
    np.testing.assert_allclose(every.signal[:, :2], uv.T / 1000)


@given(st.sampled_from(WRITERS), st.integers(0, 700), st.binary(max_size=6), st.booleans())
def test_a_damaged_file_is_read_or_refused_without_its_patient(
    uv, tmp_path_factory, write, at, junk, cut
):
    content, path = write(uv), tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(content[:at] + junk + (b"" if cut else content[at + len(junk) :]))
    try:
        said = beatforge.read(path).lead
    except beatforge.InputError as error:
        said = str(error)
    assert NAME not in said


@pytest.mark.parametrize("padding", [0, -32768])
def test_dicom_keeps_its_rate_its_later_groups_and_samples_that_equal_its_padding(
    uv, tmp_path, padding
):
    last = np.hstack([uv, np.full((2, 40), padding, "<i2")])
    fields = {"SamplingFrequency": 124.5, "WaveformPaddingValue": struct.pack("<h", padding)}
    (tmp_path / "a.dcm").write_bytes(dicom(uv, (30_000, last), **fields))
    recording, gap = beatforge.read(tmp_path / "a.dcm"), [np.nan] * (3735 - uv.shape[1])
    assert (recording.fs, 0 in uv[0]) == (124.5, True)
    np.testing.assert_allclose(1000 * recording.signal, np.r_[uv[0], gap, uv[0], [np.nan] * 40])


def test_ishne_faults_are_missing_and_a_cut_file_is_refused(uv, tmp_path):
    faulty = np.where(np.arange(uv.shape[1]) // 100 == 7, -32768, uv).astype("<i2")
    (path := tmp_path / "a.ecg").write_bytes(ishne(faulty))
    assert np.flatnonzero(np.isnan(beatforge.read(path).signal)).tolist() == list(range(700, 800))
    path.write_bytes(ishne(uv)[:-400])
    with pytest.raises(beatforge.InputError, match="truncated: it holds 2,400 of its 2,500"):
        beatforge.read(path)


def test_a_rate_that_is_not_whole_is_kept(uv, tmp_path):
    (tmp_path / "a.xml").write_bytes(aecg(uv, 0.003))
    assert beatforge.read(tmp_path / "a.xml").fs == pytest.approx(333.333)


@pytest.mark.parametrize("turn", [1, -1])
def test_a_calibration_pulse_is_no_beat(uv, tmp_path, turn):
    pulse = np.tile(np.repeat([0, 1000, 0], [50, 50, 150]), (2, 1))
    (tmp_path / "a.xml").write_bytes(philips(np.hstack([uv, pulse][::turn]).astype("<i2")))
    found = beatforge.detect(beatforge.read(tmp_path / "a.xml").signal, FS)
    np.testing.assert_allclose(found - FS * (turn < 0), beatforge.detect(uv[0], FS), atol=1)


def test_a_missing_extra_is_named(uv, tmp_path, monkeypatch):
    (tmp_path / "a.ecg").write_bytes(ishne(uv))
    monkeypatch.delitem(sys.modules, "beatforge.io.formats.clinical", raising=False)
    monkeypatch.setitem(sys.modules, "ecgdatakit", None)
    with pytest.raises(beatforge.InputError, match=r"beatforge\[formats\]"):
        beatforge.read(tmp_path / "a.ecg")
