"""What `shipped` stands for, under `start_from` or `teacher`."""

from pathlib import Path

from beatforge.analysis.release import load_release
from beatforge.errors import InputError
from beatforge.pipeline.config.models import NeuralModel
from beatforge.pipeline.config.places import PACKAGE

# Of a wider network that was shipped before, which an older params.yaml asks for.
EARLIER = PACKAGE / "pipeline" / "earlier_weights"


def weights_for(model: NeuralModel) -> Path:
    channels = model.network.model_dump().get("channels")
    widths = "-".join(map(str, channels)) if isinstance(channels, list) else ""
    earlier = EARLIER / f"{model.recipe}-{widths}.safetensors"
    return earlier if earlier.exists() else file_of(model.recipe, "weights")


def file_of(recipe: str, build: str) -> Path:
    release = load_release()
    for entry in release.manifest["models"].values():
        if entry["recipe"] == recipe:
            return release.folder / entry["builds"][build]["file"]
    raise InputError(f"no model of the recipe {recipe} is shipped")
