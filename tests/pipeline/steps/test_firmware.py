"""The C library, made from the shipped models, against the Python stream."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from drawn_hearts import arrest, draw, rhythm

from beatforge.analysis.release import SHIPPED, load_release
from beatforge.analysis.stream.tracker import live_models
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.data.records import load_record
from beatforge.pipeline.export.firmware import running
from beatforge.pipeline.export.firmware.costs import predicted_cost
from beatforge.pipeline.export.firmware.expected import events_of, switched
from beatforge.pipeline.export.firmware.layers import layers_of
from beatforge.pipeline.export.firmware.source import QVAT_K, generate_library
from beatforge.pipeline.export.firmware.streams import BEATS_ALONE, BOARDS
from beatforge.pipeline.export.steps import Step, Tensor

SANITIZERS = ("-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
BUDGETS = {  # flash, RAM, and instructions for each second and in one call
    "cortex_m4": (220_000, 36_000, 5e6, 5e5),
    # With no FPU, the routines for floats add 7 KB of flash, and make the slowest call 17 times as
    # long. They run for each beat, so a fast heart has FAST_HEART_M0 instructions for each second.
    "cortex_m0": (220_000, 48_000, 15e6, 4e6),
    "cortex_m4_qvat": (16_000, 16_000, 1e6, 5e5),
}
FAST_HEART_M0 = 18e6


def in_python(signal, fs, off=()):
    return events_of(switched(live_models(load_release()), off, QVAT_K), signal, fs)


def differing(found, wanted):
    """Rounding may move one mark by a sample."""
    assert len(found) == len(wanted)
    return len({each[:3] for each in found} - {each[:3] for each in wanted})


@pytest.fixture(scope="module", params=[(), BEATS_ALONE], ids=["whole", "beats alone"])
def built(request, library, tmp_path_factory):
    flags = *SANITIZERS, *running.without(request.param)
    return running.compile_for_host(library, tmp_path_factory.mktemp("host"), *flags), request.param


@pytest.mark.parametrize("fs", [50, 100, 360, 512.508, 2000])
def test_it_gives_the_events_of_the_python_stream(built, ecg, fs):
    (program, off), (signal, beats) = built, ecg(60, fs)
    signal[beats[20] + 20 : beats[26] - 20] = np.nan
    found, wanted = running.run_on_host(program, signal, fs), in_python(signal, fs, off)
    assert len(found) > 50
    assert differing(found, wanted) <= 1


def test_it_reports_both_fibrillations_unless_they_are_switched_off(built, episodes_ecg):
    found = running.run_on_host(built[0], episodes_ecg, 250)
    both = found, in_python(episodes_ecg, 250, built[1])
    # Ventricular fibrillation has no beats, and its waves are all near QVAT's threshold. So there
    # the rounding of C and of NumPy decides which of them it marks.
    if built[1]:
        both = ([each for each in own if not 110 < each.sample / 250 < 130] for own in both)
    assert differing(*both) <= 1
    edges = {each.kind: each.sample / 250 for each in found if each.kind[:2] in ("af", "vf")}
    wanted = {"af_start": 40, "af_end": 90, "vf_start": 110, "vf_end": 130}
    assert edges == pytest.approx({} if built[1] else wanted, abs=15)


@pytest.mark.parametrize(
    ("signal", "kind"),
    [
        (arrest(0, 7), "asystole"),
        (arrest(12, 19, "p"), "asystole"),
        (draw(30, rhythm(0, 30, 32)), "extreme_bradycardia"),
        (draw(30, rhythm(0, 30, 160)), "extreme_tachycardia"),
        (draw(60, rhythm(0, 20) + rhythm(19.7, 40, 180, "V") + rhythm(40.4, 60)), "vt"),
    ],
)
def test_it_reports_the_dangerous_rhythms_as_python_does(built, signal, kind):
    program, off = built
    found = running.run_on_host(program, signal, 250)
    assert differing(found, in_python(signal, 250, off)) <= 1
    if not off or kind.startswith("extreme"):  # QVAT takes P waves for beats, and labels none
        assert {f"{kind}_start", f"{kind}_end"} <= {each.kind for each in found}


@pytest.mark.parametrize("place", [0, 5000])
def test_a_wild_sample_costs_no_beat_in_either_language(built, ecg, place):
    (program, off), (signal, beats) = built, ecg(30, 250)
    signal[place] = 8388607
    for events in (running.run_on_host(program, signal, 250), in_python(signal, 250, off)):
        assert [each.sample for each in events] == pytest.approx(beats, abs=9)


def test_a_bias_too_long_for_its_table_still_gives_the_right_output():
    given, biases = Tensor(8, 1.0, 0), np.array([1000, 2**29 + 12345, -(2**29)])
    weights, scales = np.full((3, 1, 8), 100, np.int8), np.array([1e-3, 2e-7, 2e-7])
    step = Step("convolve", [given], [(1, 1, 8)], (1, 1, 3), Tensor(3, 1.0, 128))
    (layer,) = layers_of(replace(step, weights=weights, weight_scales=scales, biases=biases))
    wanted = 128 + (100 * sum(i * 37 % 64 for i in range(8)) + biases) * scales
    assert layer.on_pattern().tolist() == np.rint(wanted).tolist()
    assert (layer.factors[::3].astype(int) * 256 + layer.factors[2::3] % 256).tolist() == list(
        layer.step.biases
    )


def test_it_calls_no_allocator_and_no_input_or_output(library, sh, tmp_path):
    sh("cc", "-std=c99", "-O2", "-fno-stack-protector", "-c", library / "beatforge.c", cwd=tmp_path)
    called = set(sh("nm", "--undefined-only", "beatforge.o", cwd=tmp_path).split()[1::2])
    assert called <= {"memcpy", "memmove", "memset", "logf", "expf", "sqrtf"}


def test_the_c_projects_own_tests_pass(root, library, sh, tmp_path):
    printed = sh("make", "-C", root / "firmware", "test", f"LIBRARY={library}", f"BUILD={tmp_path}")
    assert "all checks hold" in printed


@pytest.mark.system
def test_hostile_signals_are_clean_under_the_sanitizers(root, library, sh, tmp_path):
    options = f"LIBRARY={library}", f"BUILD={tmp_path}", "ROUNDS=60"
    assert "all in order" in sh("make", "-C", root / "firmware", "fuzz", *options)


@pytest.mark.system
def test_the_self_test_notices_one_wrong_weight(library, sh, tmp_path):
    copy = shutil.copytree(library, tmp_path / "c")
    source, first = (
        (copy / "beatforge.c").read_text(),
        r"(rhythm_along_weights0\[\d*\] = \{\s*)(\d+)",
    )
    wrong, count = re.subn(first, lambda found: f"{found[1]}{int(found[2]) ^ 1}", source)
    assert count == 1
    (copy / "beatforge.c").write_text(wrong)
    assert "computes wrongly" in sh(running.compile_for_host(copy, tmp_path), "250", code=1)


@pytest.mark.system
def test_a_release_without_rhythm_models_gives_labelled_beats(ecg, tmp_path):
    release, (signal, _) = load_release(SHIPPED), ecg(30, 250)
    release.manifest["roles"] = {role: role for role in ("detector", "classifier")}
    for name, content in generate_library(release).items():
        write_atomically(tmp_path / name, content)
    found = running.run_on_host(running.compile_for_host(tmp_path, tmp_path), signal, 250)
    assert differing(found, in_python(signal, 250, ("AF", "VF"))) <= 1


@pytest.mark.system
@pytest.mark.parametrize("board", BUDGETS)
def test_an_emulated_board_keeps_to_its_budget_and_gives_the_hosts_events(
    board, library, real_data, require, tmp_path
):
    require(*running.BOARD_TOOLS)
    (processor, off), (flash, ram, instructions, slowest) = BOARDS[board], BUDGETS[board]
    image = running.compile_for_board(library, tmp_path, *processor, *running.without(off))
    at_106_bpm = FAST_HEART_M0 if board == "cortex_m0" else instructions
    for name, allowed in (("119", instructions), ("208", at_106_bpm)):
        record = load_record(real_data("mitdb", name), "mitdb", name).excerpt(0, 60)
        counts = np.rint(1000 * record.signal)
        run = running.run_on_board(image, counts, record.fs)
        assert differing(run.events, in_python(counts, record.fs, off)) <= 1
        assert len(run.events) == pytest.approx(len(record.beats), abs=3)
        assert run.costs.flash_bytes <= flash
        assert run.costs.ram_bytes <= ram
        assert run.costs.instructions / 60 <= allowed
        assert run.costs.slowest_call <= slowest
        assert run.longest_wait <= 2.5 * record.fs


@pytest.mark.system
def test_the_predicted_cost_is_the_emulators(library, real_data, require, tmp_path):
    require(*running.BOARD_TOOLS)
    record = load_record(real_data("mitdb", "215"), "mitdb", "215").excerpt(0, 90)  # at 112 bpm
    flags = *running.CORTEX_M4, *running.without(("AF", "VF"))
    image = running.compile_for_board(library, tmp_path, *flags)
    run = running.run_on_board(image, np.rint(1000 * record.signal), record.fs)
    flash, ram, instructions = predicted_cost(load_release())
    assert (run.costs.flash_bytes / 1000, run.costs.ram_bytes / 1000) == pytest.approx(
        (flash, ram), rel=0.01
    )
    assert run.costs.instructions / 90e6 == pytest.approx(instructions, rel=0.05)


@pytest.mark.system
def test_dsp_instructions_give_the_numbers_of_portable_c(library, ecg, require, tmp_path):
    require(*running.BOARD_TOOLS)
    runs = [
        running.run_on_board(
            running.compile_for_board(library, tmp_path, *running.CORTEX_M4, *flags),
            np.rint(1000 * ecg(30, 250)[0]),
            250,
        )
        for flags in ((), ("-DBF_PORTABLE",))
    ]
    assert runs[0].events == runs[1].events
    assert runs[0].costs.instructions < runs[1].costs.instructions
