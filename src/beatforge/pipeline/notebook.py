"""A run's data and trained networks, for use in a notebook."""

import os
from contextlib import chdir
from pathlib import Path

from safetensors.torch import load, load_file
from torch import nn
from torch.utils.data import Dataset

from beatforge.analysis.release import load_release
from beatforge.errors import InputError, suggest
from beatforge.pipeline.config.job import Job
from beatforge.pipeline.config.models import SHIPPED, NeuralModel
from beatforge.pipeline.config.places import model_folder
from beatforge.pipeline.config.sets import training_sets, with_needs
from beatforge.pipeline.launch.loading import load_params
from beatforge.pipeline.launch.rule_job import DATA, SETTINGS, tuned
from beatforge.pipeline.systems import part
from beatforge.pipeline.systems.networks import build_network
from beatforge.pipeline.training.attempt import WEIGHTS
from beatforge.pipeline.training.examples import Example, Examples

SPLITS = ("train", "validation", "test")


class Drawn(Dataset[Example]):
    """So many of a recipe's endless examples."""

    def __init__(self, examples: Examples, length: int) -> None:
        self.examples, self.length = examples, length

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: int) -> Example:
        return self.examples[range(self.length)[index]]


def dataset(folder: str | os.PathLike, model: str, split: str) -> Dataset[Example]:
    """The examples that a model is trained or judged on.

    Parameters
    ----------
    folder
        Where the pipeline has run, at least up to `beatforge run prepare`.
    model
        Its name under `models` in params.yaml.
    split
        `train`, which gives one epoch with its augmentation; `validation`; or a project's `test`.

    Returns
    -------
    torch.utils.data.Dataset
        With a length. Each example is a dict of float32 arrays: the network's `input`, and targets.
    """
    if split not in SPLITS:
        raise InputError(f"no split {split!r}; {suggest(split, SPLITS)}")
    with chdir(_of_a_run(folder)):
        job, settings = _job(model)
        if split == "test" and not job.data.labels:
            raise InputError("the public test records are scored whole, and give no examples")
        sets = with_needs(training_sets(job))
        if not all(each.folder(DATA).exists() for each in sets):
            raise InputError(f"its data is not ready; run `beatforge run --dir {folder} prepare`")
        examples = part(settings.recipe, "recipe").Examples(DATA.absolute(), job, split)
    if split == "train":
        return Drawn(examples, settings.training.examples_per_epoch)
    return Drawn(examples, settings.training.validation_examples)


def load_model(folder: str | os.PathLike, model: str) -> nn.Module:
    """A trained network, in floats and ready for inference.

    Parameters
    ----------
    folder
        Where the pipeline has run, or `"shipped"` for the package's own models.
    model
        Its name under `models` in params.yaml. The shipped ones are `detector`, `classifier` and
        the other roles of a release.
    """
    if folder == SHIPPED:
        release = load_release()
        if model not in (entries := release.manifest["models"]):
            raise InputError(f"no model {model!r} is shipped; {suggest(model, entries)}")
        stated = {key: value for key, value in entries[model]["params"].items() if key != "seed"}
        network = build_network(part(stated["recipe"], "settings").Settings(**stated))
        weights = load(release.files[entries[model]["builds"]["weights"]["file"]])
    else:
        with chdir(_of_a_run(folder)):
            network = build_network(_job(model)[1])
            # Where fine-tuning did harm, the export holds the weights that are released instead.
            kept = model_folder(model, "export") / f"{model}.safetensors"
            path = kept if kept.exists() else model_folder(model, "training") / WEIGHTS
            if not path.exists():
                raise InputError(f"{model} is not trained; run `beatforge run --dir {folder}`")
            weights = load_file(path)
    try:
        network.load_state_dict(weights)
    except RuntimeError:
        raise InputError(f"the network of {model} has changed since it was trained") from None
    return network.eval()


def _of_a_run(folder: str | os.PathLike) -> Path:
    if not any(Path(folder, name).exists() for name in ("params.yaml", SETTINGS)):
        raise InputError(f"{folder} has no params.yaml, so the pipeline has not run there")
    return Path(folder)


def _job(name: str) -> tuple[Job, NeuralModel]:
    params = load_params(SETTINGS if SETTINGS.exists() else Path("params.yaml"))
    if name not in params.models:
        raise InputError(f"no model {name!r}; {suggest(name, params.models)}")
    job = tuned(params.job(name))
    if not isinstance(job.model, NeuralModel):
        raise InputError(f"{name} has no network")
    return job, job.model
