# From PhysioNet to a release. `beatforge run` starts this; docs/pipeline.md explains it.

from pathlib import Path

from snakemake.utils import min_version

from beatforge.pipeline.logs import logging_to
from beatforge.pipeline.settings import load_params, parse_params

min_version("9.27")

PARAMS = parse_params(config) if config else load_params(Path("params.yaml"))
MODELS = list(PARAMS.models)
DETECTORS, CLASSIFIERS = PARAMS.with_role("detector"), PARAMS.with_role("classifier")
DELINEATORS = PARAMS.with_role("delineator") + PARAMS.with_role("cycle_labeller")


wildcard_constraints:
    database=r"\w+",
    model=r"\w+",
    study=r"\w+",


include: "workflow/rules/data.smk"
include: "workflow/rules/train.smk"
include: "workflow/rules/export.smk"
include: "workflow/rules/evaluate.smk"
include: "workflow/rules/release.smk"


rule fetch:
    input:
        expand(rules.fetch_database.output, database=PARAMS.data.splits),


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


rule all:
    default_target: True
    input:
        rules.evaluate.input,
        rules.search.input,
        rules.release.output,
