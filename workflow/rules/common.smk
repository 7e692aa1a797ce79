from pathlib import Path

from beatforge.pipeline.launch.loading import load_params, parse_params
from beatforge.pipeline.launch.rules import Rules
from beatforge.pipeline.launch.worker import COMMAND

PARAMS = parse_params(config) if config else load_params(Path("params.yaml"))

# Which records, sets and models a job takes follows from params.yaml, in launch/plan/.
# `why_due` is a file that says which of its settings, data or code changed, if any did.
PLAN = Rules(PARAMS)

# `beatforge job --params work/params.json`, which you can run by hand. No rule names a conda
# environment or a container: all run in the one that holds beatforge, which constraints.txt pins.
JOB = COMMAND


wildcard_constraints:
    database="|".join(PARAMS.data.splits),
    own="|".join(PARAMS.data.own) or "$^",
    labelled="labelled" if PARAMS.data.labels else "$^",
    comparison="|".join(job.subject for job in PLAN.plan.named("compare")) or "$^",
    index=r"\d+",
    model=r"\w+",
    study=r"\w+",
    release=r"\w+",
    name=r"[\w-]+",
