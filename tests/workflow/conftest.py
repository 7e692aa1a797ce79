import json

import pytest

TINY = {"epochs": 3, "examples_per_epoch": 128, "validation_examples": 16, "batch_size": 16}


@pytest.fixture(scope="session")
def small(demo):
    """Writes a params.yaml with a few of the demo's models, on mitdb and with tiny budgets."""

    def write(folder, *names, source=demo, simulated=True, **sections):
        params = source.model_dump(mode="json")
        params["data"]["splits"] = {db: params["data"]["splits"][db] for db in ("mitdb", "nstdb")}
        params["models"] = {name: params["models"][name] for name in names}
        for model in params["models"].values():
            if "training" in model:
                model["training"] |= TINY | {"loader_workers": 0}
                model["databases"] = {
                    db: 1
                    for db in model["databases"]
                    if db == "mitdb" or db not in demo.data.splits
                }
                model["gates"]["max_int8_loss"] = 100
        params["evaluation"]["detection"] |= {"noise_kinds": ["em"], "snr_db": [6]}
        params |= {"studies": {}, "release": {"detector": names[0]}} | sections
        folder.mkdir(exist_ok=True)
        if simulated:
            (folder / "SIMULATED.txt").touch()
        else:
            params["data"]["simulated_minutes"] = None
        (folder / "params.yaml").write_text(json.dumps(params, indent=1))

    return write


@pytest.fixture(scope="session")
def outcome():
    """What two runs with one seed must share: the release, the metrics and the trials."""

    def read(folder):
        patterns = ("release/**/*.*", "**/metrics.json", "studies/*/*.csv")
        paths = [path for pattern in patterns for path in (folder / "results").glob(pattern)]
        assert paths
        return {str(path.relative_to(folder)): path.read_bytes() for path in paths}

    return read
