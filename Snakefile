# From PhysioNet to a release. `beatforge run` starts this; docs/pipeline.md explains it.

from pathlib import Path

from snakemake.utils import min_version

from beatforge.analysis.release import load_release
from beatforge.pipeline.logs import logging_to
from beatforge.pipeline.outside import outside_hashes
from beatforge.pipeline.settings import fingerprint, load_params, parse_params
from beatforge.pipeline.tuning import tuned
from beatforge.pipeline.watchdog import end_with_launcher

min_version("9.27")
end_with_launcher()

PARAMS = parse_params(config) if config else load_params(Path("params.yaml"))
MODELS = list(PARAMS.models)
DETECTORS, CLASSIFIERS = PARAMS.with_role("detector"), PARAMS.with_role("classifier")
OWN_TESTS = [name for name, own in PARAMS.data.own.items() if own.test]
DELINEATORS = PARAMS.with_role("delineator") + PARAMS.with_role("cycle_labeller")


wildcard_constraints:
    database="|".join(PARAMS.data.splits),
    own="|".join(PARAMS.data.own) or "$^",
    index=r"\d+",
    model=r"\w+",
    study=r"\w+",


include: "workflow/rules/data.smk"
include: "workflow/rules/train.smk"
include: "workflow/rules/export.smk"
include: "workflow/rules/evaluate.smk"
include: "workflow/rules/edge.smk"
include: "workflow/rules/release.smk"


rule fetch:
    input:
        expand(rules.fetch_database.output, database=PARAMS.data.splits),
        expand(rules.import_own.output, own=PARAMS.data.own),


rule train:
    input:
        expand(rules.train_model.output.training, model=MODELS),


rule search:
    input:
        expand(rules.search_study.output.trials, study=PARAMS.studies),


rule export:
    input:
        expand(rules.export_model.output, model=MODELS),


rule evaluate:
    input:
        expand(rules.evaluate_model.output, model=MODELS),
        rules.compare_detectors.output,
        rules.compare_classifiers.output,
        rules.compare_delineators.output,


rule edge:
    input:
        rules.build_litert.output,
        rules.build_firmware.output,


rule shipped:
    input:
        expand(rules.evaluate_model.output, model=SHIPPED.values()),


rule own:
    input:
        expand(rules.score_shipped.output, own=OWN_TESTS),


rule all:
    default_target: True
    input:
        rules.evaluate.input,
        rules.report.output,
