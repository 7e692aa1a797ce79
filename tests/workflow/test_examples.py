"""The examples in the docs that analyse recordings, run as they stand on simulated ones."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

import beatforge

# Other files follow these: test_how_tos, test_projects, test_own_task and test_packaging.
FOLLOWED = ("edge.md", "own-data.md", "own-network.md", "own-task.md", "projects.md")
FOLLOWED += ("settings.md", "studies.md", "tutorial.md")
PAGES = ("../README.md", "usage.md", "scoring.md", "streaming.md", "review.md", "release.md")
BEFORE = """import numpy as np, beatforge
chunks = np.array_split(beatforge.read("data/mitdb/100").signal, 20)
"""


@pytest.fixture
def folder(root, data, tmp_path):
    """With the files that the pages name."""
    shutil.copytree(data / "mitdb", tmp_path / "data/mitdb")
    (tmp_path / "my-records").mkdir()
    for file in (data / "mitdb").glob("100.*"):
        for target in ("my-records", "."):
            shutil.copy(file, tmp_path / target)
    shutil.copy(data / "mitdb/100.atr", tmp_path / "my-records/100.qrs")
    (tmp_path / "results").symlink_to(root / "results")
    (tmp_path / "release").symlink_to(root / "results/release")
    signal = beatforge.read(tmp_path / "100").signal[:10_800]
    table = pd.DataFrame({"time_s": np.arange(len(signal)) / 360, "ecg": signal})
    table.to_csv(tmp_path / "my-ecg.csv", index=False)
    table.to_csv(tmp_path / "my-holter.csv", index=False)
    (tmp_path / "labels.csv").write_text("file,time_s,label\n100,1,N\n100,2,V\n")
    return tmp_path


@pytest.mark.system
@pytest.mark.parametrize("name", PAGES)
def test_the_examples_run(name, root, sh, folder):
    text, ran = (root / "docs" / name).read_text(), 0
    for rows in re.findall(r"```csv\n(.+?)```", text, re.DOTALL):
        (folder / "my-holter.labels.csv").write_text(rows)
    for code in re.findall(r"```python\n(.+?)```", text, re.DOTALL):
        ran += sh("python", "-c", BEFORE + code, cwd=folder) is not None
    for command in re.findall(r"(?m)^    (beatforge (?:analyze|score) [^[\n]+)$", text):
        ran += bool(sh("sh", "-c", command, cwd=folder))
    assert ran


def test_no_page_has_examples_that_no_test_follows(root):
    pages = {each.name for each in root.glob("docs/*.md") if "```" in each.read_text()}
    assert pages <= {*PAGES, *FOLLOWED}
