# From PhysioNet to a release. `beatforge run` starts this; docs/pipeline.md explains it.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/train.smk"
include: "workflow/rules/export.smk"
include: "workflow/rules/evaluate.smk"
include: "workflow/rules/edge.smk"
include: "workflow/rules/release.smk"
include: "workflow/rules/small.smk"


rule fetch:
    input:
        JOBS.outputs("fetch_database", "import_own"),


rule prepare:
    input:
        JOBS.outputs("add_noise", "segment_beats", "balance_classes"),


rule train:
    input:
        JOBS.outputs("train_model"),


rule search:
    input:
        JOBS.outputs("search_study"),


rule export:
    input:
        JOBS.outputs("export_model"),


rule evaluate:
    input:
        JOBS.outputs("evaluate_model"),
        JOBS.outputs("compare_detectors", "compare_classifiers", "compare_delineators"),


rule edge:
    input:
        JOBS.outputs("build_litert", "build_firmware", "build_small"),


rule shipped:
    input:
        expand(rules.evaluate_model.output, model=PARAMS.release.roles.values()),


rule own:
    input:
        JOBS.outputs("score_shipped"),


rule all:
    default_target: True
    input:
        rules.fetch.input,
        rules.evaluate.input,
        rules.report.output,
