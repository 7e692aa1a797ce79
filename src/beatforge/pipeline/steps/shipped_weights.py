"""What `start_from: shipped` starts from."""

from pathlib import Path

from beatforge.analysis.release import load_release
from beatforge.errors import InputError


def weights_of(recipe: str) -> Path:
    release = load_release()
    for entry in release.manifest["models"].values():
        if entry["recipe"] == recipe:
            return release.folder / entry["builds"]["weights"]["file"]
    raise InputError(f"start_from: no model of the recipe {recipe} is shipped")
