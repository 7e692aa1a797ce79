# DVC decides which stages are stale, and versions what they make. Each stage lets Snakemake run
# its own rules only, so that file times, which git and DVC do not keep, never cause a rerun.

stages:
  check:  # first, so that a bad setting is refused before DVC deletes any output
    cmd: mkdir -p results && beatforge check --tuning results/tuning.json > results/check.txt
    params:
      - params.yaml:
    outs:
      - results/check.txt: {cache: false}
      - results/tuning.json: {cache: false}

  fetch:
    cmd: beatforge run fetch -- --forceall
    params: [data]
    deps: [results/check.txt]
    outs:
      - data: {persist: true}

  search:  # before training, which may take a winner
    foreach: ${studies}
    do:
      cmd: beatforge run results/studies/${key} -- --allowed-rules search_trial search_study
      params: [seed, data, "models.${item.model}", "studies.${key}"]
      deps:
        - data
        - src/beatforge/analysis
        - src/beatforge/dsp
        - src/beatforge/pipeline/config
        - src/beatforge/pipeline/data
        - src/beatforge/pipeline/networks
        - src/beatforge/pipeline/training
      outs:
        - results/journals/${key}.log: {persist: true}
        - results/studies/${key}: {cache: false}

  train:
    foreach: ${models}
    do:
      cmd: beatforge run results/models/${key}/training -- --allowed-rules train_model
      params: [seed, data, "models.${key}", results/tuning.json: ["${key}"]]
      deps:
        - data
        - src/beatforge/analysis
        - src/beatforge/dsp
        - src/beatforge/pipeline/config
        - src/beatforge/pipeline/data
        - src/beatforge/pipeline/evaluation/detection.py
        - src/beatforge/pipeline/evaluation/matching.py
        - src/beatforge/pipeline/networks
        - src/beatforge/pipeline/training
      outs:
        - results/checkpoints/${key}
        - results/models/${key}/training: {cache: false}

  export:
    foreach: ${models}
    do:
      cmd: beatforge run results/models/${key}/export -- --allowed-rules export_model
      params: [seed, data, "models.${key}", results/tuning.json: ["${key}"]]
      deps:
        - data
        - results/models/${key}/training
        - src/beatforge/analysis
        - src/beatforge/dsp
        - src/beatforge/pipeline/config
        - src/beatforge/pipeline/data
        - src/beatforge/pipeline/evaluation
        - src/beatforge/pipeline/export
        - src/beatforge/pipeline/networks
        - src/beatforge/pipeline/training
      outs:
        - results/models/${key}/export: {cache: false}

  evaluate:
    foreach: ${models}
    do:
      cmd: beatforge run results/models/${key}/evaluation -- --allowed-rules evaluate_model
      params: [data, evaluation]
      deps:
        - data
        - results/models/${key}/export
        - results/models/${item.detector}/export/manifest.json
        - src/beatforge/analysis
        - src/beatforge/dsp
        - src/beatforge/pipeline/config
        - src/beatforge/pipeline/data
        - src/beatforge/pipeline/evaluation
      outs:
        - results/models/${key}/evaluation: {cache: false}

  edge:
    cmd: beatforge run edge -- --allowed-rules build_litert build_firmware
    params: [data, evaluation, release]
    deps:
      - data
      - results/models
      - src/beatforge/analysis
      - src/beatforge/dsp
      - src/beatforge/pipeline/evaluation
      - src/beatforge/pipeline/export
    outs:
      - results/litert: {cache: false}
      - results/firmware: {cache: false}

  release:
    cmd: beatforge run report results/classification results/delineation -- --allowed-rules
      release report score_shipped compare_detectors compare_classifiers compare_delineators
    params:
      - params.yaml:
    deps:
      - results/firmware
      - results/litert
      - results/models
      - results/studies
      - src/beatforge/pipeline/results_page
      - src/beatforge/pipeline/evaluation
      - src/beatforge/pipeline/export
    outs:
      - results/detection: {cache: false}
      - results/classification: {cache: false}
      - results/delineation: {cache: false}
      - results/release: {cache: false}
      - results/report.html: {cache: false}
      - docs/results.md: {cache: false}

metrics:
  - results/detection/metrics.json
  - results/classification/metrics.json
  - results/delineation/metrics.json
  - results/litert/metrics.json
  - results/firmware/metrics.json

plots:
  - Detector training:
      x: epoch
      y:
        results/models/detector/training/curves.csv: [train/loss, val/loss]
  - Autoencoder depths:
      template: bar_horizontal
      x: val/f1
      y:
        results/studies/autoencoder_depth/trials.csv: network.depth
  - results/detection/noise.png
  - results/models/classifier/evaluation/confusion.png
  - results/models/delineator/evaluation/strips.png

artifacts:
  release:
    path: results/release
    type: model
    desc: Every exported model, as ONNX, LiteRT and C, with the manifest that describes them
