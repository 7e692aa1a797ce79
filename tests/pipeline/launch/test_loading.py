import json
import shutil
from functools import reduce
from pathlib import Path

import pytest
from dvc.utils.hydra import apply_overrides
from ruamel.yaml import YAML
from ruamel.yaml.events import AliasEvent

from beatforge import InputError
from beatforge.pipeline.config.fields import fingerprint
from beatforge.pipeline.launch.checks import check_networks
from beatforge.pipeline.launch.loading import load_params, parse_params
from beatforge.pipeline.launch.released import training_name
from beatforge.pipeline.systems.networks import initial_network


@pytest.fixture(scope="module")
def everything(root):
    return load_params(root / "params.yaml", "budget", "extras")


@pytest.fixture
def with_models(root):
    """The models of params.yaml with further entries, which stand before the others."""

    def parse(**entries):
        values = YAML(typ="safe").load(root / "params.yaml")
        return parse_params(values | {"models": entries | values["models"]}).models

    return parse


@pytest.mark.parametrize(
    "presets", ["", "demo", "paper", "budget", "extras", "budget extras paper"]
)
def test_every_preset_is_valid_and_survives_being_stored(root, presets):
    params = load_params(root / "params.yaml", *presets.split())
    check_networks(params)
    assert parse_params(params.model_dump(mode="json")) == params
    assert params.data.simulated == (presets == "demo")


def test_every_entry_of_a_preset_takes_effect(root, everything):
    for path in (root / "workflow/presets").glob("*.yaml"):
        preset = YAML(typ="safe").load(path)
        for section in ("models", "studies", "releases"):
            assert set(preset.get(section, ())) <= set(getattr(everything, section))


def test_presets_are_laid_over_in_order(root):
    def epochs(*presets):
        models = load_params(root / "params.yaml", *presets).models
        return {name: each.training.epochs for name, each in models.items() if "convb" in name}

    assert epochs("paper") == {"convbilstm": 300, "convbilstm_by_beat": 300}
    assert list(epochs("extras", "paper").values()) == [300] * 11
    assert epochs("paper", "demo")["convbilstm"] == 1
    with pytest.raises(InputError, match="no preset 'extra'; did you mean 'extras'"):
        epochs("extra")


def test_a_preset_adds_nothing_to_a_model_that_the_file_lacks(root, tmp_path):
    values = YAML(typ="safe").load(root / "params.yaml")
    values["models"] = {"qvat": values["models"]["qvat"]}
    values |= {"studies": {}, "releases": {}, "release": {"detector": "qvat"}}
    (path := tmp_path / "params.yaml").write_text(json.dumps(values))
    params = load_params(path, "budget", "extras")
    assert list(params.models) == ["qvat", "qvat_search_back"]
    assert not params.studies | params.releases


def test_a_model_may_be_like_one_that_a_preset_drops(root, tmp_path):
    text = (root / "params.yaml").read_text()
    text = text.replace("\nmodels:\n", "\nmodels:\n  mine: {like: tiny_detector}\n")
    (path := tmp_path / "params.yaml").write_text(text)
    models = load_params(path, "demo").models
    assert "tiny_detector" not in models
    assert models["mine"].network.channels == [12, 8, 16, 24]


def test_the_default_searches_under_no_budget_and_the_preset_trains_no_teacher(root):
    default, budget = (load_params(root / "params.yaml", *each) for each in ([], ["budget"]))
    assert list(default.studies) == ["autoencoder_depth"]
    names = budget.releases["tiny"].roles.values()
    assert [budget.models[name].tuned_by for name in names] == budget.studies_under("tiny")
    assert [budget.models[name].teachers for name in names] == [(), ()]


def test_like_follows_a_chain_in_any_order_and_merges_sections(with_models):
    models = with_models(
        third={"like": "second", "training": {"epochs": 3}},
        second={"like": "classifier", "training": {"epochs": 2, "batch_size": 5}},
    )
    expected = models["classifier"].model_dump()
    expected["training"] |= {"epochs": 3, "batch_size": 5}
    assert models["third"].model_dump() == expected


def test_like_replaces_tables_of_shares_and_another_network(with_models):
    network = {"name": "mine:Net", "depth": None}
    own = {"databases": {"svdb": 1}, "noise": {"kinds": {"bw": 1}}, "network": network}
    mine = with_models(mine={"like": "detector", **own})["mine"]
    assert (mine.databases, mine.noise.kinds, mine.noise.share) == ({"svdb": 1}, {"bw": 1}, 0.78)
    assert mine.network.model_dump() == network


def test_a_null_unsets_what_like_would_give(with_models):
    own = {"exclude": None, "training": {"patience": None}, "network": {"dilations": None}}
    mine = with_models(mine={"like": "detector", **own})["mine"]
    assert (mine.exclude, mine.training.patience) == ((), None)
    assert list(mine.network.model_dump()) == ["name", "channels"]


def test_a_detectors_own_name_is_accepted_and_not_inherited(with_models):
    models = with_models(named={"like": "qvat", "detector": "named"}, mine={"like": "named"})
    assert (models["named"].detector, models["mine"].detector) == ("named", None)


@pytest.mark.parametrize(
    ("likes", "message"),
    [
        ({"a": "qvatt"}, "models.a.like: no model 'qvatt'; did you mean 'qvat'"),
        ({"a": ["qvat"]}, "models.a.like: no model"),
        ({"a": "a"}, "models.a.like: a cycle, a -> a"),
        ({"a": "b", "b": "c", "c": "b"}, "models.c.like: a cycle, b -> c -> b"),
    ],
)
def test_a_bad_like_is_refused_by_name(with_models, likes, message):
    with pytest.raises(InputError, match=message):
        with_models(**{name: {"like": like} for name, like in likes.items()})


@pytest.mark.parametrize("name", ["detector", "classifier", "cnn_1d", "delineator"])
def test_a_model_may_be_added_by_an_anchor(root, tmp_path, name):
    text = (root / "params.yaml").read_text()
    text = text.replace("\nstudies:", f"\n  mine: {{<<: *{name}}}\nstudies:")
    (path := tmp_path / "params.yaml").write_text(text)
    models = load_params(path).models
    assert models["mine"] == models[name]


def test_the_study_covers_the_papers_sixteen_rows(root):
    study = load_params(root / "params.yaml").studies["autoencoder_depth"]
    widths = [128, 64, 32, 16, 8, 4]
    pairs = [f"{outer}-{inner}" for outer in widths for inner in widths if inner < outer]
    assert study.space == {"network.depth": [*pairs, "none"]}


def test_the_shipped_detector_never_meets_the_stress_records_patients(root):
    job = load_params(root / "params.yaml").job("detector")
    assert not {"118", "119"} & {
        *job.records("mitdb", "train"),
        *job.records("mitdb", "validation"),
    }


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("accelerator", "gpu", "accelerator: .*'cuda'"),
        ("models.qvat", 3, "models.qvat: a model is a mapping"),
        ("sede", 1, "unknown key 'sede'; did you mean 'seed'"),
        ("format", 2, "format 2; upgrade"),
        ("models.detector.training.epoch", 1, "models.detector.training: .*did you mean 'epochs'"),
        ("models.detector.training.epochs", 0, r"models.detector.training.epochs: .*\(got 0\)"),
        ("models.detector.threshold", 1.5, "models.detector.threshold: .*less than 1"),
        ("models.detector.recipe", "heat", "models.detector: .*'heat'"),
        ("models.detector.noise.snr_db", [6, 0], "noise.snr_db: the lower end comes first"),
        ("models.detector.network.name", "unet", "models.detector.network: .*no network 'unet'"),
        ("models.detector.network.layers", 3, "models.detector.network: layers"),
        ("models.bilstm.network.depth", "16", "models.bilstm.network: depth"),
        ("models.qvat.exclude", ["mitdb/999"], "models.qvat.exclude: mitdb/999"),
        ("studies.autoencoder_depth.space", {"training.epochs": [1, -1]}, "depth: .*epochs"),
        ("studies.autoencoder_depth.space", {"network.depth": ["deep"]}, "depth.network: depth"),
        ("studies.autoencoder_depth.model", "qvat", "not a setting of the model 'qvat'"),
        ("studies.cnn_1d_training.sampler", "grid", "learning_rate is a range"),
        ("studies.cnn_1d_training.trials", None, "needs a number of trials"),
        ("studies.autoencoder_seeds.seeds", [1, 1], "seeds lists a value twice"),
        ("models.cnn_1d_tuned.tuned_by", "cnn_1d_trainin", "did you mean 'cnn_1d_training'"),
        ("models.cnn_1d_tuned.tuned_by", "detector_design", "models.cnn_1d_tuned"),
        ("models.cnn_1d.start_from", "shipped", "no model of the recipe segment is shipped"),
        ("models.cnn_1d.network", {"name": "absent:Net"}, "no module 'absent'"),
        ("models.cnn_1d.teacher", {"model": "cnn_1d_tuned", "share": 1}, "cannot learn from one"),
        ("models.tiny_detector.teacher.model", "classifier", "no model 'classifier' of its recipe"),
        ("models.detector.teacher", {"model": "tiny_detector", "share": 1}, "its own teacher"),
        ("releases.tiny.classifier", "detector", "releases.tiny.classifier: detector does not"),
        ("releases.tiny.budget", {}, "releases.tiny has no budget"),
        ("releases.tiny.budget.flash", 9, "did you mean 'flash_kb'"),
        ("studies.tiny_detector_design.release", "tinny", "did you mean 'tiny'"),
        ("studies.tiny_detector_design.release", "shrunk", "must be in it, and have tuned_by"),
        ("studies.tiny_detector_design.sampler", "tpe", "use sampler: grid"),
        ("studies.tiny_detector_design.space", {"network.channels.4": [8]}, "is not a setting"),
        ("studies.detector_design.share", 0.5, "name a release too"),
        ("models.classifier.class_weights", {"A": 2}, "class_weights: the classes are N, S"),
        ("release.delineator", "convbilstm", "cannot mark a whole recording"),
        ("data.splits.mitdb.validation", "106 100", "record 100 is listed twice"),
        ("data.splits.nstdb.test", "118", "118 is not a stress record"),
        ("data.noise_minutes.train", [0, 21], "train and validation overlap"),
        ("release.classifier", "cnn_1d", "cnn_1d does not give the AAMI classes"),
        ("release.detector", "classifier", "classifier is not a detector"),
        ("models.classifier.detector", "cnn_1d", "models.classifier.detector: .*not a detector"),
        ("models.qvat.detector", "bilstm", "models.qvat.detector: a detector names itself"),
        ("models.classifier.by_beat", {"test": 0.1}, "models.classifier.by_beat"),
        ("models.classifier.balancing.method", "smote", "balancing.method: .*'undersample'"),
        ("models.cnn_1d_by_beat.by_beat.test", 0.96, "leave no beats"),
        ("models.spectrogram.network.classes", 6, "network.classes must be 5"),
        ("models.spectrogram.network.image", [33, 10], "at least 32 pixels"),
        ("studies.classifier_design.folds", 30, "folds: mitdb has only 24"),
        ("studies.autoencoder_depth.model", "cnn_1d_by_beat", "would tune on test records"),
        ("release.detector", "detectr", "release.detector: .*did you mean 'detector'"),
    ],
)
def test_a_bad_setting_is_refused_by_name(everything, key, value, message):
    section = values = everything.model_dump(mode="json")
    values["models"]["tiny_detector"]["teacher"]["model"] = "detector"
    *parents, leaf = key.split(".")
    for parent in parents:
        section = section[parent]
    section[leaf] = value
    with pytest.raises(InputError, match=message):
        check_networks(parse_params(values))


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "no settings"), ("a: [", "not valid YAML"), ("seed: 1\nseed: 2", "duplicate key")],
)
def test_a_bad_file_is_refused(tmp_path, text, message):
    (tmp_path / "params.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_params(tmp_path / "params.yaml")


def test_folds_validate_on_each_develop_patient_once_and_on_no_test_patient(root):
    job = load_params(root / "params.yaml").job("classifier")
    for database in job.model.databases:
        develop = sorted(job.records(database, "train") + job.records(database, "validation"))
        held = [fold.records(database, "validation") for fold in job.folds(3)]
        assert sorted(name for names in held for name in names) == develop
        for fold, names in zip(job.folds(3), held, strict=True):
            assert sorted(fold.records(database, "train") + names) == develop


def test_a_released_file_with_its_anchors_gives_the_same_models(root, everything):
    released = load_params(root / "tests/released/params-1.yaml")
    check_networks(released)
    for name in ("convbilstm_forward_only", "convbilstm_svdb", "cnn_1d_tuned"):
        own = released.models[name].model_dump()
        assert own == {key: everything.models[name].model_dump()[key] for key in own}


@pytest.mark.parametrize("name", ["detector", "classifier", "delineator"])
def test_a_released_file_can_still_start_from_the_shipped_weights(root, name):
    job = load_params(root / "tests/released/params-1.yaml").job(name)
    started = initial_network(job.changed({"start_from": "shipped"}).model)
    assert started.state_dict()["context.0.1.num_batches_tracked"] > 0


def test_released_checkpoints_and_studies_are_looked_for_under_their_names(
    root, monkeypatch, tmp_path
):
    """They are filed under these, so a new key must leave them as they are until it is set."""
    monkeypatch.chdir(tmp_path)
    params = load_params(root / "tests/released/params-1.yaml")
    names = [training_name(params, name) for name in ("detector", "classifier", "qvat")]
    assert names == ["70e903c179cc", "39153c67f232", "85713b2afa28"]
    assert fingerprint(params.studies["autoencoder_depth"].trial_settings) == "e55f9cc7f6bf"


def test_an_override_by_dvc_changes_the_named_entry_and_no_other(root, tmp_path):
    before = load_params(root / "params.yaml").model_dump()
    keys = [
        ("models", name, "training", "epochs")
        for name, each in before["models"].items()
        if "training" in each
    ]
    keys += [("models", "convbilstm", "network", "units")]
    for number, key in enumerate(keys, 101):
        reduce(dict.get, key[:-1], before)[key[-1]] = number  # each its own, so that a leak shows
    overrides = [f"++{'.'.join(key)}={number}" for number, key in enumerate(keys, 101)]
    apply_overrides(path := shutil.copy(root / "params.yaml", tmp_path), overrides)
    assert load_params(Path(path)).model_dump() == before


def test_dvc_overrides_a_model_that_is_like_another(root, tmp_path):
    expected = load_params(root / "params.yaml").model_dump()
    models = expected["models"]
    models["cnn_1d_by_beat"]["training"]["batch_size"] = 7
    models["tiny_detector"]["noise"]["share"] = 0.1
    models["tiny_detector"]["training"]["patience"] = 3
    for name in ("convbilstm", "convbilstm_by_beat"):
        models[name]["training"]["batch_size"] = 9
    overrides = [
        "+models.cnn_1d_by_beat.training.batch_size=7",
        "++models.tiny_detector.noise.share=0.1",
        "++models.tiny_detector.training.patience=3",
        "models.convbilstm.training.batch_size=9",
        "+models.mine={like:qvat,search_back:true}",
    ]
    models["mine"] = models["qvat"] | {"search_back": True}
    apply_overrides(path := shutil.copy(root / "params.yaml", tmp_path), overrides)
    assert load_params(Path(path)).model_dump() == expected


def test_the_default_file_shares_no_node(root):
    assert not [each for each in YAML().parse(root / "params.yaml") if isinstance(each, AliasEvent)]
