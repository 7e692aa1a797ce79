import shlex
import sys
from pathlib import Path

from beatforge.pipeline.launch.loading import load_params, parse_params
from beatforge.pipeline.launch.rules import Jobs
from beatforge.pipeline.launch.watchdog import end_with_launcher

end_with_launcher()

PARAMS = parse_params(config) if config else load_params(Path("params.yaml"))
JOBS = Jobs(PARAMS, workflow)  # what each job depends on is stated in launch/plan/

# No rule names a conda environment or a container, which `snakemake --lint` asks for: all run in
# the one environment that holds beatforge and Snakemake, and constraints.txt pins that.
WORKER = f"{shlex.quote(sys.executable)} -P -m beatforge.pipeline.launch.worker"
STEP = WORKER + " {log:q} {output:q} > {log:q} 2>&1"


wildcard_constraints:
    database="|".join(PARAMS.data.splits),
    own="|".join(PARAMS.data.own) or "$^",
    index=r"\d+",
    model=r"\w+",
    study=r"\w+",
    release=r"\w+",
    name=r"[\w-]+",


onstart:
    # Under its limit on submissions, which no flag lifts, Snakemake wakes once a second for each
    # job that has finished. Late in a rebuild that takes a third of a core.
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None
