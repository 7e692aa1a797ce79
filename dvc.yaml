# Snakemake does the work, and DVC versions what it makes.
#
# `plan` turns the settings and the code into one fingerprint for each other stage, which covers all
# that the stage is built on. So the graph of jobs is not repeated here, and an edit that changes
# no fingerprint, such as a comment, reruns `plan` alone.
#
# `beatforge run` makes whatever its target lacks, and fetches only the databases that this needs.
# Outputs persist, so a stage whose work is done already only records it. data/ is no output: DVC
# would delete it, and your files in it, wherever its cache is missing.

vars:
  - studies: {}  # params.yaml adds to these two, and need not have either
  - releases: {}

stages:
  plan:
    desc: Check params.yaml, and fingerprint each stage
    cmd: beatforge plan
    params:
      - params.yaml:
    deps:
      - src/beatforge
      - firmware
      - LICENSE
      - benchmarks/results
      - results/watched  # links to your own records, modules and weights
    outs:
      - results/plan.json: {cache: false}

  study:
    foreach: ${studies}
    do:
      desc: Run the trials of one study, and pick its winner
      cmd:
        - beatforge run results/studies/${key}
        # A clone has the results but not the journals, and that is no reason to search again.
        - mkdir -p results/journals && touch results/journals/${key}.log
      params:
        - studies.${key}
        - results/plan.json: ["plan.study.${key}"]
      outs:
        - results/studies/${key}: &in_git {cache: false, persist: true}
        - results/journals/${key}.log: {persist: true}

  model:
    foreach: ${models}
    do:
      desc: Train, export and evaluate one model
      cmd:
        - beatforge run results/models/${key}
        - mkdir -p results/checkpoints/${key}  # nor are missing checkpoints a reason to train
      params:
        - models.${key}
        - results/plan.json: ["plan.model.${key}"]
      outs:
        - results/models/${key}: *in_git
        - results/checkpoints/${key}: {persist: true}

  release:
    desc: Build the shipped models for LiteRT and C, and assemble the main release
    cmd: beatforge run results/release
    params:
      - results/plan.json: [plan.release]
    outs:
      - results/litert: *in_git
      - results/litert.stamp: *in_git
      - results/firmware/metrics.json: *in_git  # the C library itself is in the release
      - results/firmware.stamp: *in_git
      - results/release: *in_git
      - results/release.stamp: *in_git

  small:
    foreach: ${releases}
    do:
      desc: The same for one small release, held to its budget
      cmd: beatforge run results/release-${key}
      params:
        - results/plan.json: ["plan.small.${key}"]
      outs:
        - results/builds/${key}/litert: *in_git
        - results/builds/${key}/firmware/metrics.json: *in_git
        - results/builds/${key}.stamp: *in_git
        - results/release-${key}: *in_git
        - results/release-${key}.stamp: *in_git

  report:
    desc: Compare the models, and write the results page
    cmd: beatforge run results/report.html
    params:
      - results/plan.json: [plan.report]
    outs:
      - results/detection: *in_git  # other tasks are compared only if they have models
      - results/detection.stamp: *in_git
      - results/report.html: *in_git
      - results/report.html.stamp: *in_git
      - results/details: *in_git
      - docs/results.md: *in_git

metrics:
  - results/live/metrics.json  # every run renews it

plots:
  - Detector training:
      x: epoch
      y: {results/models/detector/training/curves.csv: [train/loss, val/loss]}
  - Classifier training:
      x: epoch
      y: {results/models/classifier/training/curves.csv: [train/loss, val/loss]}
  - Delineator training:
      x: epoch
      y: {results/models/delineator/training/curves.csv: [train/loss, val/loss]}
  - Autoencoder depths:
      template: bar_horizontal
      x: val/f1
      y: {results/studies/autoencoder_depth/trials.csv: network.depth}
  - results/detection/noise.png
  - results/models/classifier/evaluation/confusion.png
  - results/models/delineator/evaluation/strips.png

artifacts:
  release:
    path: results/release
    type: model
    desc: Every exported model, as ONNX, LiteRT and C, with the manifest that describes them
  release-tiny:
    path: results/release-tiny
    type: model
    desc: A detector and a classifier for a small microcontroller
