import pytest

from beatforge.pipeline.launch.loading import load_params


@pytest.fixture(scope="session")
def paper(root):
    return load_params(root / "params.yaml", "paper")
