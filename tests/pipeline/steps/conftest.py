import shutil

import pytest

from beatforge.analysis.release import load_release
from beatforge.io.atomic import write_atomically
from beatforge.pipeline.export.firmware.source import generate_library


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """The folder `c/`, made from the shipped models."""
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    folder = tmp_path_factory.mktemp("c")
    for name, content in generate_library(load_release()).items():
        write_atomically(folder / name, content)
    return folder


@pytest.fixture(scope="session")
def require():
    def check(*tools):
        if absent := [tool for tool in tools if not shutil.which(tool)]:
            pytest.skip(f"needs {absent}")

    return check
