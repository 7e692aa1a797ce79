"""What `shipped` stands for, under `start_from` or `teacher`."""

from pathlib import Path

from beatforge.analysis.release import load_release
from beatforge.errors import InputError


def file_of(recipe: str, build: str) -> Path:
    release = load_release()
    for entry in release.manifest["models"].values():
        if entry["recipe"] == recipe:
            return release.folder / entry["builds"][build]["file"]
    raise InputError(f"start_from: no model of the recipe {recipe} is shipped")
