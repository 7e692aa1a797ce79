# From PhysioNet to a release. `beatforge run` starts this; docs/pipeline.md explains it.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/search.smk"
include: "workflow/rules/models.smk"
include: "workflow/rules/release.smk"


rule all:
    """Everything: the releases, and the scores and report of every model and study."""
    default_target: True
    input:
        PLAN.target("all"),


rule fetch:
    """Every database."""
    input:
        PLAN.target("fetch"),


rule prepare:
    """The noisy sets and the tables of beats."""
    input:
        PLAN.target("prepare"),


rule train:
    """Every model, trained."""
    input:
        PLAN.target("train"),


rule search:
    """Every study."""
    input:
        PLAN.target("search"),


rule export:
    """Every model as ONNX."""
    input:
        PLAN.target("export"),


rule evaluate:
    """The test scores of every model, and their comparisons."""
    input:
        PLAN.target("evaluate"),


rule edge:
    """The LiteRT and C builds."""
    input:
        PLAN.target("edge"),


rule shipped:
    """The models under `release`, up to their scores."""
    input:
        PLAN.target("shipped"),


rule own:
    """The shipped models' scores on the user's own records."""
    input:
        PLAN.target("own"),


rule extras:
    """The tables of the ablations; see docs/extras.md."""
    input:
        PLAN.target("extras"),
