"""The paths of the workflow's own files, in a wheel or a checkout, and of a model's outputs."""

from pathlib import Path

PACKAGE = Path(__file__).parents[2]
_BUNDLED = PACKAGE / "pipeline" / "bundled"
WORKFLOW_ROOT = _BUNDLED if _BUNDLED.exists() else PACKAGE.parents[1]
PRESETS = WORKFLOW_ROOT / "workflow" / "presets"
FIRMWARE = WORKFLOW_ROOT / "firmware"
LICENCE_FILE = WORKFLOW_ROOT / "LICENSE"
TEMPLATES = PACKAGE / "pipeline" / "results" / "templates"


def model_folder(model: str, output: str) -> Path:
    """A model's output folder, relative to the folder of the run."""
    return Path("results/models", model, output)
