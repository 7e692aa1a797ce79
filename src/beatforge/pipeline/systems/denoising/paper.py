"""The autoencoder + BiLSTM under its paper's protocol. Noise is added at the paper's 250 Hz."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from beatforge.dsp.filters import band_pass
from beatforge.pipeline.config.data import Lists
from beatforge.pipeline.config.evaluation import Evaluation
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.sets import NoiseCut, Prepared
from beatforge.pipeline.data.noise import NoiseBank
from beatforge.pipeline.data.records import Record, load_record
from beatforge.pipeline.results.tables import write_table
from beatforge.pipeline.systems.denoising.pairs import (
    at_denoising_rate,
    marked_samples,
    prepare_pair,
)
from beatforge.pipeline.systems.denoising.settings import Settings
from beatforge.runners import denoising as runner
from beatforge.scoring.matching import rates

BAND_HZ = (0.5, 40)  # the usual monitoring filter


def lists(job: Job) -> Lists:
    """The protocol fits or scores on develop records too."""
    return dict.fromkeys(("mitdb", *job.model.databases), ("all",))


def sets(job: Job) -> list[Prepared]:
    return [NoiseCut.of(job.data, split) for split in ("validation", "test")]


def score(
    job: Job, data: Path, detector: runner.DenoisingDetector, settings: Evaluation, out: Path
) -> dict[str, dict[str, float]]:
    assert isinstance(job.model, Settings)
    if not (model := job.model).repeat:
        noise = settings.detection.noise_kinds, settings.detection.snr_db
        write_table(out / "snr_gain.csv", snr_gains(job, detector, data, *noise), decimals=2)
    at = partial(per_sample_protocol, job, model, detector, data)
    test = {level: at("test", level) for level in sorted({model.paper_snr_db, *model.other_snr_db})}
    return {
        "validation": at("validation", model.paper_snr_db),
        "test": test[model.paper_snr_db],
        "test_by_snr_db": {f"{level:g}": each["f1"] for level, each in test.items()},
    }


def per_sample_protocol(
    job: Job,
    model: Settings,
    detector: runner.DenoisingDetector,
    data: Path,
    split: str,
    snr_db: float,
) -> dict[str, float]:
    """Scores for each sample, with the model's kinds of noise added together."""
    bank, counts = NoiseBank(data, NoiseCut.of(job.data, split), runner.FS), np.zeros(4, np.int64)
    for record in _at_denoising_rate(job, data, split):
        noisy = bank.stress(record, snr_db, *model.noise.kinds)
        found = detector.trace(runner.prepare(noisy.signal))[0] > detector.threshold
        outcomes = 2 * marked_samples(noisy) + found
        counts += np.bincount(outcomes[noisy.is_scored(np.arange(len(found)))], minlength=4)
    tn, fp, fn, tp = counts.tolist()
    accuracy = round(100 * (tp + tn) / (tn + fp + fn + tp), 3)
    return {"snr_db": snr_db, **rates(tp, fp, fn), "accuracy": accuracy}


def snr_gains(
    job: Job,
    detector: runner.DenoisingDetector,
    data: Path,
    kinds: tuple[str, ...],
    levels_db: tuple[float, ...],
) -> pd.DataFrame:
    """How much less error than its input the autoencoder leaves, and a band-pass filter.

    Both get the network's input, and both are compared with the clean signal on its scale.
    """
    bank = NoiseBank(data, NoiseCut.of(job.data, "test"), runner.FS)
    records, rows = _at_denoising_rate(job, data, "test"), []
    for kind in kinds:
        for snr_db in levels_db:
            gains = []
            for record in records:
                noisy, clean = prepare_pair(
                    bank.stress(record, snr_db, kind).signal,
                    record.excerpt(bank.start_s, bank.end_s).signal,
                )
                outputs = detector.trace(noisy)[1], band_pass(noisy, runner.FS, *BAND_HZ)
                gains.append([np.var(noisy - clean) / np.var(each - clean) for each in outputs])
            rows.append([kind, snr_db, *(10 * np.log10(gains)).mean(axis=0)])
    return pd.DataFrame(rows, columns=["noise", "snr_db", "autoencoder_db", "band_pass_db"])


def _at_denoising_rate(job: Job, data: Path, split: str) -> list[Record]:
    return [at_denoising_rate(load_record(data, "mitdb", n)) for n in job.records("mitdb", split)]
