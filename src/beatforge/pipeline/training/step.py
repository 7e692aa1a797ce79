"""The `train` rule: fit one model, and keep its weights, curves and checkpoint."""

import shutil
from pathlib import Path

from beatforge.io.atomic import write_json
from beatforge.pipeline.config import Job, QvatModel
from beatforge.pipeline.data.fetch import RECEIPT
from beatforge.pipeline.data.records import load_split
from beatforge.pipeline.evaluation.detection import score_each_k
from beatforge.pipeline.evaluation.figures import plot_curves
from beatforge.pipeline.evaluation.tables import write_table
from beatforge.pipeline.outside import outside_hashes
from beatforge.pipeline.settings import fingerprint

WEIGHTS = "weights.safetensors"
WEIGHTS_FORMAT = "1"
CURVES = "curves.csv"


def train(job: Job, data: Path, work: Path, out: Path, checkpoints: Path) -> None:
    """Unfinished training lives under `work`, where neither Snakemake nor DVC deletes it."""
    state = work / f"{job.name}-{identity(job, data)}"
    out.mkdir(parents=True, exist_ok=True)
    if isinstance(job.model, QvatModel):
        curves = score_each_k(job.model, load_split(data, job, "train"))
    else:
        from safetensors.torch import save

        from beatforge.pipeline.training.fitting import fit

        network, curves = fit(job, data, state)
        weights = {name: tensor.contiguous() for name, tensor in network.state_dict().items()}
        (out / WEIGHTS).write_bytes(save(weights, {"format": WEIGHTS_FORMAT}))
    write_table(out / CURVES, curves, decimals=5)
    plot_curves(out / "curves.png", curves, job)
    write_json(state / "settings.json", job.model_dump(mode="json"))
    shutil.rmtree(checkpoints, ignore_errors=True)
    shutil.move(state, checkpoints)


def identity(job: Job, data: Path) -> str:
    """A name for these settings on these files; unfinished work resumes only under the same one."""
    receipts = [(data / name / RECEIPT).read_text() for name in job.databases]
    return fingerprint(job, *receipts, *outside_hashes(job))
