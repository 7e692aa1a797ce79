"""Snakemake's command line, without its limit on how fast local jobs may start.

Under that limit, which no flag lifts, its scheduler wakes once a second for each job that has
finished. Late in a rebuild that takes a third of a core.
"""

import sys

from snakemake.cli import args_to_api, parse_args

if __name__ == "__main__":
    parser, options = parse_args(sys.argv[1:])
    if options.executor in (None, "local"):
        options.max_jobs_per_timespan = None
    sys.exit(not args_to_api(options, parser))
