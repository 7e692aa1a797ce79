"""The autoencoder + BiLSTM under its paper's protocol. Noise is added at the paper's 250 Hz."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from beatforge.dsp.filters import band_pass
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import NoiseCut, Prepared
from beatforge.pipeline.data.noise import NoiseBank
from beatforge.pipeline.data.records import Record, load_record
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.systems.denoising import pairs
from beatforge.pipeline.systems.denoising.settings import Settings
from beatforge.pipeline.tasks import EvaluationRun
from beatforge.runners import denoising as runner
from beatforge.scoring.bootstrap import ONLY, counts_of
from beatforge.scoring.matching import rates

BAND_HZ = (0.5, 40)  # the usual monitoring filter


def sets(job: Job) -> list[Prepared]:
    return [NoiseCut.of(job.data, split) for split in ("validation", "test")]


def score(run: EvaluationRun) -> dict[str, dict[str, float]]:
    model, at = run.job.model, partial(per_sample_protocol, run)
    assert isinstance(model, Settings)
    if not model.repeat:
        write_table(run.out / "snr_gain.csv", snr_gains(run), decimals=2)
    test = {level: at("test", level) for level in sorted({model.paper_snr_db, *model.other_snr_db})}
    return {
        "validation": at("validation", model.paper_snr_db),
        "test": test[model.paper_snr_db],
        "test_by_snr_db": {f"{level:g}": each["f1"] for level, each in test.items()},
    }


def per_sample_protocol(run: EvaluationRun, split: str, snr_db: float) -> dict[str, float]:
    """Scores for each sample, with the model's kinds of noise added together."""
    assert isinstance(run.job.model, Settings)
    detector, by_record, (bank, records) = run.runner(), {}, _inputs(run, split)
    for record in records:
        noisy = bank.stress(record, snr_db, *run.job.model.noise.kinds)
        found = detector.trace(runner.prepare(noisy.signal))[0] > detector.threshold
        outcomes = 2 * pairs.marked_samples(noisy) + found
        scored = outcomes[noisy.is_scored(np.arange(len(found)))]
        by_record[record.name] = np.bincount(scored, minlength=4)
    counts = counts_of((name, ONLY, tp, fp, fn) for name, (_, fp, fn, tp) in by_record.items())
    tn, fp, fn, tp = np.sum(list(by_record.values()), axis=0).tolist()
    accuracy = round(100 * (tp + tn) / (tn + fp + fn + tp), 3)
    return run.with_intervals({"snr_db": snr_db, **rates(tp, fp, fn), "accuracy": accuracy}, counts)


def snr_gains(run: EvaluationRun) -> pd.DataFrame:
    """How much less error than its input the autoencoder leaves, and a band-pass filter.

    Both get the network's input, and both are compared with the clean signal on its scale.
    """
    detector, levels, (bank, records) = run.runner(), run.settings.detection, _inputs(run, "test")
    rows = []
    for kind, snr_db in product(levels.noise_kinds, levels.snr_db):
        gains = []
        for record in records:
            part = record.excerpt(bank.start_s, bank.end_s)
            noisy, clean = pairs.prepare_pair(bank.stress(record, snr_db, kind).signal, part.signal)
            outputs = detector.trace(noisy)[1], band_pass(noisy, runner.FS, *BAND_HZ)
            gains.append([np.var(noisy - clean) / np.var(each - clean) for each in outputs])
        rows.append([kind, snr_db, *(10 * np.log10(gains)).mean(axis=0)])
    return pd.DataFrame(rows, columns=["noise", "snr_db", "autoencoder_db", "band_pass_db"])


def _inputs(run: EvaluationRun, split: str) -> tuple[NoiseBank, list[Record]]:
    records = (load_record(run.data, "mitdb", name) for name in run.job.records("mitdb", split))
    bank = NoiseBank(run.data, NoiseCut.of(run.job.data, split), runner.FS)
    return bank, list(map(pairs.at_denoising_rate, records))
