"""The published detectors under their own papers' protocols."""

from pathlib import Path

import numpy as np
import pandas as pd

from beatforge.analysis import denoising
from beatforge.analysis.qvat import Qvat
from beatforge.dsp.filters import band_pass
from beatforge.pipeline.config import DenoisingModel, Job, QvatModel
from beatforge.pipeline.data.noise import NoiseBank
from beatforge.pipeline.data.pairs import at_denoising_rate, marked_samples, prepare_pair
from beatforge.pipeline.data.records import Record, load_record, load_split
from beatforge.pipeline.evaluation.detection import as_finder, pooled_scores, score_each_k
from beatforge.pipeline.evaluation.tables import rates

PRINTED_SE = 99.81
BAND_HZ = (0.5, 40)  # the usual monitoring filter


def qvat_protocol(job: Job, model: QvatModel, data: Path) -> dict[str, float]:
    """The first minutes of the paper's records, at the paper's operating point.

    That is the strictest `k` that is as sensitive as printed, on the develop records among them.
    """
    excerpts = [
        load_record(data, "mitdb", name).excerpt(0, 60 * model.paper_minutes)
        for name in model.paper_records
    ]
    develop = job.records("mitdb", "train") + job.records("mitdb", "validation")
    fitted_on = [each for each in excerpts if each.name in develop] or load_split(
        data, job, "train"
    )
    curves = score_each_k(model, fitted_on)
    as_sensitive = curves[curves["train/se"] >= min(PRINTED_SE, curves["train/se"].max())]
    k = float(as_sensitive["k"].max())
    return {"k": k, **pooled_scores(as_finder(Qvat(k, model.search_back)), excerpts)}


def per_sample_protocol(
    job: Job, model: DenoisingModel, detector: denoising.DenoisingDetector, data: Path
) -> dict[str, dict[str, float]]:
    """Scores for each sample, with the model's kinds of noise added together."""
    scores = {}
    for split in ("validation", "test"):
        bank, counts = NoiseBank(data, job.data, split, denoising.FS), np.zeros(4, np.int64)
        for record in _at_denoising_rate(job, data, split):
            noisy = bank.stress(record, model.paper_snr_db, *model.noise.kinds)
            found = detector.trace(denoising.prepare(noisy.signal))[0] > detector.threshold
            outcomes = 2 * marked_samples(noisy) + found
            counts += np.bincount(outcomes[noisy.is_scored(np.arange(len(found)))], minlength=4)
        tn, fp, fn, tp = counts.tolist()
        accuracy = round(100 * (tp + tn) / (tn + fp + fn + tp), 3)
        scores[split] = {"snr_db": model.paper_snr_db, **rates(tp, fp, fn), "accuracy": accuracy}
    return scores


def snr_gains(
    job: Job,
    detector: denoising.DenoisingDetector,
    data: Path,
    kinds: tuple[str, ...],
    levels_db: tuple[float, ...],
) -> pd.DataFrame:
    """How much less error than its input the autoencoder leaves, and a band-pass filter.

    Both get the network's input, and both are compared with the clean signal on its scale.
    """
    bank = NoiseBank(data, job.data, "test", denoising.FS)
    records, rows = _at_denoising_rate(job, data, "test"), []
    for kind in kinds:
        for snr_db in levels_db:
            gains = []
            for record in records:
                noisy, clean = prepare_pair(
                    bank.stress(record, snr_db, kind).signal,
                    record.excerpt(bank.start_s, bank.end_s).signal,
                )
                outputs = detector.trace(noisy)[1], band_pass(noisy, denoising.FS, *BAND_HZ)
                gains.append([np.var(noisy - clean) / np.var(each - clean) for each in outputs])
            rows.append([kind, snr_db, *(10 * np.log10(gains)).mean(axis=0)])
    return pd.DataFrame(rows, columns=["noise", "snr_db", "autoencoder_db", "band_pass_db"])


def _at_denoising_rate(job: Job, data: Path, split: str) -> list[Record]:
    return [at_denoising_rate(load_record(data, "mitdb", n)) for n in job.records("mitdb", split)]
