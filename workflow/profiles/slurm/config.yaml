# beatforge run -- --profile slurm. Threads and GPUs come from params.yaml; docs/cluster.md explains.

executor: slurm
jobs: 32
latency-wait: 60  # for a shared file system to show a job's outputs
slurm-status-command: squeue  # needs no accounting database, but a MinJobAge of over 180 s
slurm-init-seconds-before-status-checks: 5  # the plugin waits longer while nothing ends

default-resources:  # every rule that is not listed below
  mem_mb: 2000
  runtime: 30  # minutes
  gpu: 0

set-resources:
  fetch_database: {mem_mb: 1000, runtime: 240}
  import_own: {mem_mb: 4000, runtime: 120}
  add_noise: {mem_mb: 4000, runtime: 30}
  segment_beats: {mem_mb: 4000, runtime: 30}
  train_model: {mem_mb: 6000, runtime: 1440}  # an unfinished job goes on from its last epoch
  search_trial: {mem_mb: 6000, runtime: 720}
  search_final: {mem_mb: 6000, runtime: 720}
  search_study: {mem_mb: 6000, runtime: 720}  # runs the trials itself when it alone is forced
  export_model: {mem_mb: 6000, runtime: 120}
  evaluate_model: {mem_mb: 6000, runtime: 720}
  score_shipped: {mem_mb: 4000, runtime: 120}
  build_litert: {mem_mb: 4000, runtime: 60}
  build_firmware: {mem_mb: 2000, runtime: 60}
