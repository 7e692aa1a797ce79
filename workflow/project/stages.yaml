# Snakemake does the work, and DVC versions what it makes. `plan` turns the settings, the labels,
# the recordings and the code into one fingerprint for each other stage.

vars:
  - studies: {}  # params.yaml may add to these two
  - releases: {}

stages:
  plan:
    cmd: beatforge plan
    always_changed: true
    params:
      - params.yaml:
    outs:
      - results/plan.json: {cache: false}

  study:
    foreach: ${studies}
    do:
      cmd: beatforge run results/studies/${key}
      params:
        - results/plan.json: ["plan.study.${key}"]
      outs:
        - results/studies/${key}: &in_git {cache: false, persist: true}

  model:
    foreach: ${models}
    do:
      cmd: beatforge run results/models/${key}
      params:
        - results/plan.json: ["plan.model.${key}"]
      outs:
        - results/models/${key}: *in_git

  release:
    cmd: beatforge run results/release
    params:
      - results/plan.json: [plan.release]
    outs:
      - results/release: *in_git
      - results/release.stamp: *in_git

  small:
    foreach: ${releases}
    do:
      cmd: beatforge run results/release-${key}
      params:
        - results/plan.json: ["plan.small.${key}"]
      outs:
        - results/release-${key}: *in_git
        - results/release-${key}.stamp: *in_git

  report:
    cmd: beatforge run results/report.html
    params:
      - results/plan.json: [plan.report]
    outs:
      - results/report.html: *in_git
      - results/report.html.stamp: *in_git
      - docs/results.md: *in_git

metrics:
  - results/live/metrics.json

artifacts:
  release: {path: results/release, type: model}
