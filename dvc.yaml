# Snakemake does the work, and DVC versions what it makes. Both follow launch/plan/, which states
# each step's settings, data and code. Here that takes two hops, since a model's stages cannot list
# files by its system: the `_code` stages at the end watch the files, and `plan` turns them, the
# settings and the records into a fingerprint for each stage.
#
# Outputs persist, so that a stage whose work `beatforge run` has done already only records it.

vars:
  - releases: {}  # params.yaml adds to these, and need not have any

metrics:
  - results/live/metrics.json

plots:
  - Detector training:
      x: step
      x_label: epoch
      y:
        results/models/detector/training/live/plots/metrics/train/loss.tsv: loss
        results/models/detector/training/live/plots/metrics/val/loss.tsv: loss
  - Classifier training:
      x: step
      x_label: epoch
      y:
        results/models/classifier/training/live/plots/metrics/train/loss.tsv: loss
        results/models/classifier/training/live/plots/metrics/val/loss.tsv: loss
  - Delineator training:
      x: step
      x_label: epoch
      y:
        results/models/delineator/training/live/plots/metrics/train/loss.tsv: loss
        results/models/delineator/training/live/plots/metrics/val/loss.tsv: loss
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
  release-tiny:
    path: results/release-tiny
    type: model
    desc: A detector and a classifier for a small microcontroller, found by a study under its budget

stages:
  check:
    cmd: mkdir -p results && beatforge check > results/check.txt
    params:
      - params.yaml:
    outs:
      - results/check.txt: {cache: false}

  fetch:
    cmd: beatforge run fetch -- --forceall  # which checks the hash of every file
    params: [data]
    deps: [results/check.txt, results/code/fetch.txt]
    outs:
      - data: {persist: true}

  plan:
    cmd: beatforge run fetch && beatforge plan  # `--allow-missing` skips the stage above
    params:
      - params.yaml:
    deps: [data, results/code]
    outs:
      - results/plan.json: {cache: false}

  search:
    foreach: ${studies}
    do:
      # A clone has the results but not the journals, and that is no reason to search again.
      cmd: beatforge run results/studies/${key} && mkdir -p results/journals &&
        touch results/journals/${key}.log
      params: ["studies.${key}", results/plan.json: ["plan.search.${key}"]]
      outs:
        - results/journals/${key}.log: {persist: true}
        - results/studies/${key}: &in_git {cache: false, persist: true}
        - results/studies/${key}.stamp: *in_git

  train:
    foreach: ${models}
    do:
      # Nor are missing checkpoints a reason to train.
      cmd: beatforge run results/models/${key}/training && mkdir -p results/checkpoints/${key}
      params: ["models.${key}", results/plan.json: ["plan.train.${key}"]]
      outs:
        - results/checkpoints/${key}: {persist: true}
        - results/models/${key}/training: *in_git
        - results/models/${key}/training.stamp: *in_git

  export:
    foreach: ${models}
    do:
      cmd: beatforge run results/models/${key}/export
      params: [results/plan.json: ["plan.export.${key}"]]
      deps: ["results/models/${key}/training"]
      outs:
        - results/models/${key}/export: *in_git
        - results/models/${key}/export.stamp: *in_git

  evaluate:
    foreach: ${models}
    do:
      cmd: beatforge run results/models/${key}/evaluation
      params: [results/plan.json: ["plan.evaluate.${key}"]]
      deps:
        - results/models/${key}/export
        - results/models/${item.detector}/export/manifest.json
      outs:
        - results/models/${key}/evaluation: *in_git
        - results/models/${key}/evaluation.stamp: *in_git

  edge:
    cmd: beatforge run results/litert results/firmware
    params: [results/plan.json: [plan.edge]]
    deps: [results/models]
    outs:
      - results/litert: *in_git
      - results/litert.stamp: *in_git
      - results/firmware: *in_git
      - results/firmware.stamp: *in_git

  small:
    foreach: ${releases}
    do:
      cmd: beatforge run results/release-${key}
      params: [results/plan.json: [plan.small]]
      deps: [results/models]
      outs:
        - results/builds/${key}: *in_git
        - results/builds/${key}.stamp: *in_git
        - results/release-${key}: *in_git
        - results/release-${key}.stamp: *in_git

  release:
    cmd: beatforge run results/report.html results/classification results/delineation
    params: [results/plan.json: [plan.release]]
    deps: [results/firmware, results/litert, results/models, results/studies]
    outs:
      - results/detection: *in_git
      - results/detection.stamp: *in_git
      - results/classification: *in_git
      - results/classification.stamp: *in_git
      - results/delineation: *in_git
      - results/delineation.stamp: *in_git
      - results/release: *in_git
      - results/release.stamp: *in_git
      - results/live: *in_git
      - results/report.html: *in_git
      - results/report.html.stamp: *in_git
      - docs/results.md: *in_git

  # `beatforge plan` writes all below, from what each step imports.

  edge_code:
    cmd: beatforge plan --code edge
    outs: [results/code/edge.txt: {cache: false}]
    deps:
      - firmware/board/board.c
      - firmware/board/board.ld
      - firmware/include/beatforge.h
      - firmware/package/CMakeLists.txt
      - firmware/package/examples/AD8232/AD8232.ino
      - firmware/package/examples/events.c
      - firmware/package/library.properties
      - firmware/package/main.c
      - firmware/package/zephyr/CMakeLists.txt
      - firmware/package/zephyr/Kconfig
      - firmware/package/zephyr/module.yml
      - firmware/src/arrays.c
      - firmware/src/beatforge.c
      - firmware/src/episodes.c
      - firmware/src/front_end.c
      - firmware/src/guard.c
      - firmware/src/heat_map.c
      - firmware/src/labels.c
      - firmware/src/layers.c
      - firmware/src/marks.c
      - firmware/src/networks.c
      - firmware/src/qvat.c
      - firmware/src/rhythm_rows.c
      - firmware/src/rows.c
      - firmware/src/self_test.c
      - firmware/src/shapes.c
      - firmware/src/spotter.c
      - firmware/src/state.c
      - firmware/src/static_stream.c
      - firmware/src/stream.c
      - firmware/src/ventricular.c
      - src/beatforge/analysis/__init__.py
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/classification.py
      - src/beatforge/analysis/delineation.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/intervals.py
      - src/beatforge/analysis/marked.py
      - src/beatforge/analysis/release.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/runner.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stream/__init__.py
      - src/beatforge/analysis/stream/front_end.py
      - src/beatforge/analysis/stream/guard.py
      - src/beatforge/analysis/stream/labeller.py
      - src/beatforge/analysis/stream/latch.py
      - src/beatforge/analysis/stream/spotter.py
      - src/beatforge/analysis/stream/tracker.py
      - src/beatforge/analysis/stream/trailing_qvat.py
      - src/beatforge/analysis/stream/watches.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/table.py
      - src/beatforge/analysis/verdict.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/__init__.py
      - src/beatforge/dsp/filters.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/dsp/resampling.py
      - src/beatforge/dsp/windows.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/__init__.py
      - src/beatforge/pipeline/config/__init__.py
      - src/beatforge/pipeline/config/budgets.py
      - src/beatforge/pipeline/config/catalogue.py
      - src/beatforge/pipeline/config/data.py
      - src/beatforge/pipeline/config/fields.py
      - src/beatforge/pipeline/config/job.py
      - src/beatforge/pipeline/config/models.py
      - src/beatforge/pipeline/data/__init__.py
      - src/beatforge/pipeline/data/episodes.py
      - src/beatforge/pipeline/data/records.py
      - src/beatforge/pipeline/data/strips.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/export/__init__.py
      - src/beatforge/pipeline/export/firmware/__init__.py
      - src/beatforge/pipeline/export/firmware/costs.py
      - src/beatforge/pipeline/export/firmware/layers.py
      - src/beatforge/pipeline/export/firmware/programs.py
      - src/beatforge/pipeline/export/firmware/running.py
      - src/beatforge/pipeline/export/firmware/tables.py
      - src/beatforge/pipeline/export/firmware/tracks.py
      - src/beatforge/pipeline/export/integer_graph.py
      - src/beatforge/pipeline/export/litert.py
      - src/beatforge/pipeline/export/manifest.py
      - src/beatforge/pipeline/export/micro.py
      - src/beatforge/pipeline/export/runtimes.py
      - src/beatforge/pipeline/results/__init__.py
      - src/beatforge/pipeline/results/tables.py
      - src/beatforge/pipeline/steps/__init__.py
      - src/beatforge/pipeline/steps/firmware/__init__.py
      - src/beatforge/pipeline/steps/firmware/constants.py
      - src/beatforge/pipeline/steps/firmware/events.py
      - src/beatforge/pipeline/steps/firmware/self_test.py
      - src/beatforge/pipeline/steps/firmware/source.py
      - src/beatforge/pipeline/steps/firmware/streams.py
      - src/beatforge/pipeline/steps/footprints.py
      - src/beatforge/pipeline/steps/litert/__init__.py
      - src/beatforge/pipeline/steps/litert/runtime_scores.py
      - src/beatforge/pipeline/steps/roles/__init__.py
      - src/beatforge/pipeline/steps/roles/episodes.py
      - src/beatforge/pipeline/steps/roles/strip/__init__.py
      - src/beatforge/pipeline/steps/roles/strip/validation.py
      - src/beatforge/pipeline/training/__init__.py
      - src/beatforge/pipeline/training/foundation.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/delineator/__init__.py
      - src/beatforge/runners/delineator/features.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/labels.py
      - src/beatforge/runners/odds.py
      - src/beatforge/runners/points.py
      - src/beatforge/runners/qvat.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/runtime.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/strip.py
      - src/beatforge/runners/timing.py
      - src/beatforge/runners/ventricular.py
      - src/beatforge/scoring/__init__.py
      - src/beatforge/scoring/annotations.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/delineation.py
      - src/beatforge/scoring/detection.py
      - src/beatforge/scoring/episodes.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/rates.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/strips.py
      - src/beatforge/scoring/tolerances.py

  evaluate_code:
    cmd: beatforge plan --code evaluate
    outs: [results/code/evaluate.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/__init__.py
      - src/beatforge/analysis/classification.py
      - src/beatforge/analysis/release.py
      - src/beatforge/analysis/runner.py
      - src/beatforge/dsp/__init__.py
      - src/beatforge/dsp/filters.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/dsp/resampling.py
      - src/beatforge/dsp/windows.py
      - src/beatforge/pipeline/__init__.py
      - src/beatforge/pipeline/config/__init__.py
      - src/beatforge/pipeline/config/catalogue.py
      - src/beatforge/pipeline/config/data.py
      - src/beatforge/pipeline/config/evaluation.py
      - src/beatforge/pipeline/config/fields.py
      - src/beatforge/pipeline/config/job.py
      - src/beatforge/pipeline/config/models.py
      - src/beatforge/pipeline/config/sets.py
      - src/beatforge/pipeline/data/__init__.py
      - src/beatforge/pipeline/data/episodes.py
      - src/beatforge/pipeline/data/receipts.py
      - src/beatforge/pipeline/data/records.py
      - src/beatforge/pipeline/data/strips.py
      - src/beatforge/pipeline/results/__init__.py
      - src/beatforge/pipeline/results/tables.py
      - src/beatforge/pipeline/steps/__init__.py
      - src/beatforge/pipeline/steps/evaluate.py
      - src/beatforge/pipeline/steps/preparing.py
      - src/beatforge/pipeline/steps/roles/__init__.py
      - src/beatforge/pipeline/systems/__init__.py
      - src/beatforge/runners/labels.py
      - src/beatforge/runners/odds.py
      - src/beatforge/runners/points.py
      - src/beatforge/runners/runtime.py
      - src/beatforge/scoring/__init__.py
      - src/beatforge/scoring/annotations.py
      - src/beatforge/scoring/rates.py

  evaluate_autoencoder_bilstm_code:
    cmd: beatforge plan --code evaluate_autoencoder_bilstm
    outs: [results/code/evaluate_autoencoder_bilstm.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/noise.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/roles/condition.py
      - src/beatforge/pipeline/steps/roles/detector/__init__.py
      - src/beatforge/pipeline/steps/roles/detector/evaluation.py
      - src/beatforge/pipeline/steps/roles/detector/sets.py
      - src/beatforge/pipeline/steps/roles/held_out.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/__init__.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/pairs.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/paper.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/settings.py
      - src/beatforge/runners/autoencoder_bilstm.py
      - src/beatforge/scoring/detection.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  evaluate_classifier_code:
    cmd: beatforge plan --code evaluate_classifier
    outs: [results/code/evaluate_classifier.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/noise.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/results/figures/__init__.py
      - src/beatforge/pipeline/results/figures/confusion.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/roles/classifier/__init__.py
      - src/beatforge/pipeline/steps/roles/classifier/evaluation.py
      - src/beatforge/pipeline/steps/roles/classifier/reference.py
      - src/beatforge/pipeline/steps/roles/classifier/sets.py
      - src/beatforge/pipeline/steps/roles/condition.py
      - src/beatforge/pipeline/steps/roles/held_out.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/systems/classifier/__init__.py
      - src/beatforge/pipeline/systems/classifier/settings.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  evaluate_cnn_1d_code:
    cmd: beatforge plan --code evaluate_cnn_1d
    outs: [results/code/evaluate_cnn_1d.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/balancing.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/dealing.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/noise.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/results/figures/__init__.py
      - src/beatforge/pipeline/results/figures/confusion.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/balance_classes.py
      - src/beatforge/pipeline/steps/roles/classifier/__init__.py
      - src/beatforge/pipeline/steps/roles/classifier/evaluation.py
      - src/beatforge/pipeline/steps/roles/classifier/reference.py
      - src/beatforge/pipeline/steps/roles/classifier/sets.py
      - src/beatforge/pipeline/steps/roles/condition.py
      - src/beatforge/pipeline/steps/roles/held_out.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/steps/segment_beats.py
      - src/beatforge/pipeline/systems/cnn_1d/__init__.py
      - src/beatforge/pipeline/systems/cnn_1d/settings.py
      - src/beatforge/runners/cnn_1d.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/segment.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  evaluate_conv_bilstm_code:
    cmd: beatforge plan --code evaluate_conv_bilstm
    outs: [results/code/evaluate_conv_bilstm.txt: {cache: false}]
    deps:
      - src/beatforge/dsp/wavelets.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/roles/cycle_labeller/__init__.py
      - src/beatforge/pipeline/steps/roles/cycle_labeller/evaluation.py
      - src/beatforge/pipeline/steps/roles/cycle_labeller/sets.py
      - src/beatforge/pipeline/systems/conv_bilstm/__init__.py
      - src/beatforge/pipeline/systems/conv_bilstm/cycles.py
      - src/beatforge/pipeline/systems/conv_bilstm/scores.py
      - src/beatforge/pipeline/systems/conv_bilstm/settings.py
      - src/beatforge/runners/conv_bilstm.py
      - src/beatforge/runners/detector.py

  evaluate_delineator_code:
    cmd: beatforge plan --code evaluate_delineator
    outs: [results/code/evaluate_delineator.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/delineation.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/marked.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/table.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/noise.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/results/figures/__init__.py
      - src/beatforge/pipeline/results/figures/strips.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/roles/condition.py
      - src/beatforge/pipeline/steps/roles/delineator/__init__.py
      - src/beatforge/pipeline/steps/roles/delineator/evaluation.py
      - src/beatforge/pipeline/steps/roles/delineator/sets.py
      - src/beatforge/pipeline/systems/delineator/__init__.py
      - src/beatforge/pipeline/systems/delineator/settings.py
      - src/beatforge/pipeline/training/__init__.py
      - src/beatforge/pipeline/training/foundation.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/delineator/__init__.py
      - src/beatforge/runners/delineator/features.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/timing.py
      - src/beatforge/scoring/delineation.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  evaluate_detector_code:
    cmd: beatforge plan --code evaluate_detector
    outs: [results/code/evaluate_detector.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/noise.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/roles/condition.py
      - src/beatforge/pipeline/steps/roles/detector/__init__.py
      - src/beatforge/pipeline/steps/roles/detector/evaluation.py
      - src/beatforge/pipeline/steps/roles/detector/sets.py
      - src/beatforge/pipeline/steps/roles/held_out.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/systems/detector/__init__.py
      - src/beatforge/pipeline/systems/detector/settings.py
      - src/beatforge/runners/detector.py
      - src/beatforge/scoring/detection.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  evaluate_qvat_code:
    cmd: beatforge plan --code evaluate_qvat
    outs: [results/code/evaluate_qvat.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/noise.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/roles/condition.py
      - src/beatforge/pipeline/steps/roles/detector/__init__.py
      - src/beatforge/pipeline/steps/roles/detector/evaluation.py
      - src/beatforge/pipeline/steps/roles/detector/sets.py
      - src/beatforge/pipeline/steps/roles/held_out.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/systems/qvat/__init__.py
      - src/beatforge/pipeline/systems/qvat/paper.py
      - src/beatforge/pipeline/systems/qvat/recipe.py
      - src/beatforge/pipeline/systems/qvat/settings.py
      - src/beatforge/runners/qvat.py
      - src/beatforge/scoring/detection.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  evaluate_rhythm_code:
    cmd: beatforge plan --code evaluate_rhythm
    outs: [results/code/evaluate_rhythm.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/delineation.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/intervals.py
      - src/beatforge/analysis/marked.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stream/__init__.py
      - src/beatforge/analysis/stream/front_end.py
      - src/beatforge/analysis/stream/guard.py
      - src/beatforge/analysis/stream/labeller.py
      - src/beatforge/analysis/stream/latch.py
      - src/beatforge/analysis/stream/spotter.py
      - src/beatforge/analysis/stream/tracker.py
      - src/beatforge/analysis/stream/trailing_qvat.py
      - src/beatforge/analysis/stream/watches.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/table.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/noise.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/roles/classifier/__init__.py
      - src/beatforge/pipeline/steps/roles/classifier/reference.py
      - src/beatforge/pipeline/steps/roles/classifier/sets.py
      - src/beatforge/pipeline/steps/roles/classifier/validation.py
      - src/beatforge/pipeline/steps/roles/episodes.py
      - src/beatforge/pipeline/steps/roles/rhythm/__init__.py
      - src/beatforge/pipeline/steps/roles/rhythm/evaluation.py
      - src/beatforge/pipeline/steps/roles/rhythm/sets.py
      - src/beatforge/pipeline/steps/roles/rhythm/validation.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/systems/rhythm/__init__.py
      - src/beatforge/pipeline/systems/rhythm/settings.py
      - src/beatforge/pipeline/training/__init__.py
      - src/beatforge/pipeline/training/foundation.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/qvat.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/timing.py
      - src/beatforge/runners/ventricular.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/episodes.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  evaluate_spectrogram_cnn_code:
    cmd: beatforge plan --code evaluate_spectrogram_cnn
    outs: [results/code/evaluate_spectrogram_cnn.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/spectra.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/balancing.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/dealing.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/noise.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/results/figures/__init__.py
      - src/beatforge/pipeline/results/figures/confusion.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/balance_classes.py
      - src/beatforge/pipeline/steps/roles/classifier/__init__.py
      - src/beatforge/pipeline/steps/roles/classifier/evaluation.py
      - src/beatforge/pipeline/steps/roles/classifier/reference.py
      - src/beatforge/pipeline/steps/roles/classifier/sets.py
      - src/beatforge/pipeline/steps/roles/condition.py
      - src/beatforge/pipeline/steps/roles/held_out.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/steps/segment_beats.py
      - src/beatforge/pipeline/systems/spectrogram_cnn/__init__.py
      - src/beatforge/pipeline/systems/spectrogram_cnn/settings.py
      - src/beatforge/runners/qvat.py
      - src/beatforge/runners/segment.py
      - src/beatforge/runners/spectrogram_cnn.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  evaluate_strip_code:
    cmd: beatforge plan --code evaluate_strip
    outs: [results/code/evaluate_strip.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/delineation.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/marked.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/table.py
      - src/beatforge/analysis/verdict.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/steps/roles/strip/__init__.py
      - src/beatforge/pipeline/steps/roles/strip/evaluation.py
      - src/beatforge/pipeline/steps/roles/strip/sets.py
      - src/beatforge/pipeline/steps/roles/strip/validation.py
      - src/beatforge/pipeline/systems/strip/__init__.py
      - src/beatforge/pipeline/systems/strip/settings.py
      - src/beatforge/pipeline/training/__init__.py
      - src/beatforge/pipeline/training/foundation.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/strip.py
      - src/beatforge/runners/timing.py
      - src/beatforge/scoring/strips.py

  evaluate_timing_code:
    cmd: beatforge plan --code evaluate_timing
    outs: [results/code/evaluate_timing.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/delineation.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/intervals.py
      - src/beatforge/analysis/marked.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/table.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/steps/roles/episodes.py
      - src/beatforge/pipeline/steps/roles/timing/__init__.py
      - src/beatforge/pipeline/steps/roles/timing/evaluation.py
      - src/beatforge/pipeline/steps/roles/timing/sets.py
      - src/beatforge/pipeline/systems/timing/__init__.py
      - src/beatforge/pipeline/systems/timing/settings.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/timing.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/episodes.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  evaluate_ventricular_code:
    cmd: beatforge plan --code evaluate_ventricular
    outs: [results/code/evaluate_ventricular.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/delineation.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/intervals.py
      - src/beatforge/analysis/marked.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/table.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/noise.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/roles/episodes.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/steps/roles/ventricular/__init__.py
      - src/beatforge/pipeline/steps/roles/ventricular/evaluation.py
      - src/beatforge/pipeline/steps/roles/ventricular/sets.py
      - src/beatforge/pipeline/systems/ventricular/__init__.py
      - src/beatforge/pipeline/systems/ventricular/settings.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/ventricular.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/episodes.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  export_code:
    cmd: beatforge plan --code export
    outs: [results/code/export.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/__init__.py
      - src/beatforge/analysis/classification.py
      - src/beatforge/analysis/release.py
      - src/beatforge/analysis/runner.py
      - src/beatforge/dsp/__init__.py
      - src/beatforge/dsp/filters.py
      - src/beatforge/dsp/resampling.py
      - src/beatforge/dsp/windows.py
      - src/beatforge/pipeline/__init__.py
      - src/beatforge/pipeline/config/__init__.py
      - src/beatforge/pipeline/config/catalogue.py
      - src/beatforge/pipeline/config/data.py
      - src/beatforge/pipeline/config/evaluation.py
      - src/beatforge/pipeline/config/fields.py
      - src/beatforge/pipeline/config/job.py
      - src/beatforge/pipeline/config/models.py
      - src/beatforge/pipeline/config/sets.py
      - src/beatforge/pipeline/data/__init__.py
      - src/beatforge/pipeline/data/augmentation.py
      - src/beatforge/pipeline/data/episodes.py
      - src/beatforge/pipeline/data/noise.py
      - src/beatforge/pipeline/data/receipts.py
      - src/beatforge/pipeline/data/records.py
      - src/beatforge/pipeline/data/strips.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/export/__init__.py
      - src/beatforge/pipeline/export/manifest.py
      - src/beatforge/pipeline/export/onnx_builds.py
      - src/beatforge/pipeline/steps/__init__.py
      - src/beatforge/pipeline/steps/export.py
      - src/beatforge/pipeline/steps/networks.py
      - src/beatforge/pipeline/steps/outside.py
      - src/beatforge/pipeline/steps/preparing.py
      - src/beatforge/pipeline/steps/quantizing.py
      - src/beatforge/pipeline/steps/roles/__init__.py
      - src/beatforge/pipeline/steps/trained.py
      - src/beatforge/pipeline/systems/__init__.py
      - src/beatforge/pipeline/training/__init__.py
      - src/beatforge/pipeline/training/examples.py
      - src/beatforge/runners/labels.py
      - src/beatforge/runners/odds.py
      - src/beatforge/runners/points.py
      - src/beatforge/runners/runtime.py
      - src/beatforge/scoring/__init__.py
      - src/beatforge/scoring/annotations.py
      - src/beatforge/scoring/rates.py

  export_autoencoder_bilstm_code:
    cmd: beatforge plan --code export_autoencoder_bilstm
    outs: [results/code/export_autoencoder_bilstm.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/model_labels.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/roles/detector/__init__.py
      - src/beatforge/pipeline/steps/roles/detector/sets.py
      - src/beatforge/pipeline/steps/roles/detector/validation.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/__init__.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/examples.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/network.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/pairs.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/recipe.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/settings.py
      - src/beatforge/pipeline/training/learner.py
      - src/beatforge/pipeline/training/muon.py
      - src/beatforge/runners/autoencoder_bilstm.py
      - src/beatforge/scoring/detection.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  export_classifier_code:
    cmd: beatforge plan --code export_classifier
    outs: [results/code/export_classifier.txt: {cache: false}]
    deps:
      - src/beatforge/dsp/peaks.py
      - src/beatforge/pipeline/data/balancing.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/dealing.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/rewriting/__init__.py
      - src/beatforge/pipeline/data/rewriting/plans.py
      - src/beatforge/pipeline/data/rewriting/synthesis.py
      - src/beatforge/pipeline/results/__init__.py
      - src/beatforge/pipeline/results/tables.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/balance_classes.py
      - src/beatforge/pipeline/steps/roles/classifier/__init__.py
      - src/beatforge/pipeline/steps/roles/classifier/reference.py
      - src/beatforge/pipeline/steps/roles/classifier/sets.py
      - src/beatforge/pipeline/steps/roles/classifier/validation.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/steps/segment_beats.py
      - src/beatforge/pipeline/systems/classifier/__init__.py
      - src/beatforge/pipeline/systems/classifier/examples.py
      - src/beatforge/pipeline/systems/classifier/network.py
      - src/beatforge/pipeline/systems/classifier/recipe.py
      - src/beatforge/pipeline/systems/classifier/settings.py
      - src/beatforge/pipeline/training/beat_networks.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/pipeline/training/learner.py
      - src/beatforge/pipeline/training/muon.py
      - src/beatforge/pipeline/training/rewritten.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  export_cnn_1d_code:
    cmd: beatforge plan --code export_cnn_1d
    outs: [results/code/export_cnn_1d.txt: {cache: false}]
    deps:
      - src/beatforge/pipeline/data/balancing.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/dealing.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/results/__init__.py
      - src/beatforge/pipeline/results/tables.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/balance_classes.py
      - src/beatforge/pipeline/steps/roles/classifier/__init__.py
      - src/beatforge/pipeline/steps/roles/classifier/reference.py
      - src/beatforge/pipeline/steps/roles/classifier/sets.py
      - src/beatforge/pipeline/steps/roles/classifier/validation.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/steps/segment_beats.py
      - src/beatforge/pipeline/systems/cnn_1d/__init__.py
      - src/beatforge/pipeline/systems/cnn_1d/examples.py
      - src/beatforge/pipeline/systems/cnn_1d/network.py
      - src/beatforge/pipeline/systems/cnn_1d/recipe.py
      - src/beatforge/pipeline/systems/cnn_1d/settings.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/learner.py
      - src/beatforge/pipeline/training/muon.py
      - src/beatforge/pipeline/training/single_beats.py
      - src/beatforge/runners/cnn_1d.py
      - src/beatforge/runners/segment.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  export_conv_bilstm_code:
    cmd: beatforge plan --code export_conv_bilstm
    outs: [results/code/export_conv_bilstm.txt: {cache: false}]
    deps:
      - src/beatforge/dsp/wavelets.py
      - src/beatforge/pipeline/steps/roles/cycle_labeller/__init__.py
      - src/beatforge/pipeline/steps/roles/cycle_labeller/sets.py
      - src/beatforge/pipeline/steps/roles/cycle_labeller/validation.py
      - src/beatforge/pipeline/systems/conv_bilstm/__init__.py
      - src/beatforge/pipeline/systems/conv_bilstm/cycles.py
      - src/beatforge/pipeline/systems/conv_bilstm/examples.py
      - src/beatforge/pipeline/systems/conv_bilstm/network.py
      - src/beatforge/pipeline/systems/conv_bilstm/recipe.py
      - src/beatforge/pipeline/systems/conv_bilstm/scores.py
      - src/beatforge/pipeline/systems/conv_bilstm/settings.py
      - src/beatforge/pipeline/training/learner.py
      - src/beatforge/pipeline/training/muon.py
      - src/beatforge/runners/conv_bilstm.py

  export_delineator_code:
    cmd: beatforge plan --code export_delineator
    outs: [results/code/export_delineator.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/delineation.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/marked.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/table.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/roles/delineator/__init__.py
      - src/beatforge/pipeline/steps/roles/delineator/sets.py
      - src/beatforge/pipeline/steps/roles/delineator/validation.py
      - src/beatforge/pipeline/systems/delineator/__init__.py
      - src/beatforge/pipeline/systems/delineator/examples.py
      - src/beatforge/pipeline/systems/delineator/network.py
      - src/beatforge/pipeline/systems/delineator/recipe.py
      - src/beatforge/pipeline/systems/delineator/settings.py
      - src/beatforge/pipeline/systems/delineator/variations.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/pipeline/training/learner.py
      - src/beatforge/pipeline/training/muon.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/delineator/__init__.py
      - src/beatforge/runners/delineator/features.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/qvat.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/scoring/delineation.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  export_detector_code:
    cmd: beatforge plan --code export_detector
    outs: [results/code/export_detector.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/model_labels.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/roles/detector/__init__.py
      - src/beatforge/pipeline/steps/roles/detector/sets.py
      - src/beatforge/pipeline/steps/roles/detector/validation.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/systems/detector/__init__.py
      - src/beatforge/pipeline/systems/detector/examples.py
      - src/beatforge/pipeline/systems/detector/network.py
      - src/beatforge/pipeline/systems/detector/recipe.py
      - src/beatforge/pipeline/systems/detector/settings.py
      - src/beatforge/pipeline/systems/detector/variations.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/pipeline/training/learner.py
      - src/beatforge/pipeline/training/muon.py
      - src/beatforge/runners/detector.py
      - src/beatforge/scoring/detection.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  export_qvat_code:
    cmd: beatforge plan --code export_qvat
    outs: [results/code/export_qvat.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/model_labels.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/roles/detector/__init__.py
      - src/beatforge/pipeline/steps/roles/detector/sets.py
      - src/beatforge/pipeline/steps/roles/detector/validation.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/systems/qvat/__init__.py
      - src/beatforge/pipeline/systems/qvat/recipe.py
      - src/beatforge/pipeline/systems/qvat/settings.py
      - src/beatforge/runners/qvat.py
      - src/beatforge/scoring/detection.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  export_rhythm_code:
    cmd: beatforge plan --code export_rhythm
    outs: [results/code/export_rhythm.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/delineation.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/intervals.py
      - src/beatforge/analysis/marked.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/table.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/balancing.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/dealing.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/rewriting/__init__.py
      - src/beatforge/pipeline/data/rewriting/plans.py
      - src/beatforge/pipeline/data/rewriting/synthesis.py
      - src/beatforge/pipeline/results/__init__.py
      - src/beatforge/pipeline/results/tables.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/balance_classes.py
      - src/beatforge/pipeline/steps/roles/classifier/__init__.py
      - src/beatforge/pipeline/steps/roles/classifier/reference.py
      - src/beatforge/pipeline/steps/roles/classifier/sets.py
      - src/beatforge/pipeline/steps/roles/classifier/validation.py
      - src/beatforge/pipeline/steps/roles/episodes.py
      - src/beatforge/pipeline/steps/roles/rhythm/__init__.py
      - src/beatforge/pipeline/steps/roles/rhythm/sets.py
      - src/beatforge/pipeline/steps/roles/rhythm/validation.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/steps/segment_beats.py
      - src/beatforge/pipeline/systems/rhythm/__init__.py
      - src/beatforge/pipeline/systems/rhythm/examples.py
      - src/beatforge/pipeline/systems/rhythm/network.py
      - src/beatforge/pipeline/systems/rhythm/recipe.py
      - src/beatforge/pipeline/systems/rhythm/settings.py
      - src/beatforge/pipeline/systems/rhythm/targets.py
      - src/beatforge/pipeline/training/beat_networks.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/foundation.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/pipeline/training/learner.py
      - src/beatforge/pipeline/training/muon.py
      - src/beatforge/pipeline/training/rewritten.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/timing.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/episodes.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  export_spectrogram_cnn_code:
    cmd: beatforge plan --code export_spectrogram_cnn
    outs: [results/code/export_spectrogram_cnn.txt: {cache: false}]
    deps:
      - src/beatforge/dsp/peaks.py
      - src/beatforge/dsp/spectra.py
      - src/beatforge/pipeline/data/balancing.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/dealing.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/results/__init__.py
      - src/beatforge/pipeline/results/tables.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/balance_classes.py
      - src/beatforge/pipeline/steps/roles/classifier/__init__.py
      - src/beatforge/pipeline/steps/roles/classifier/reference.py
      - src/beatforge/pipeline/steps/roles/classifier/sets.py
      - src/beatforge/pipeline/steps/roles/classifier/validation.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/steps/segment_beats.py
      - src/beatforge/pipeline/systems/spectrogram_cnn/__init__.py
      - src/beatforge/pipeline/systems/spectrogram_cnn/examples.py
      - src/beatforge/pipeline/systems/spectrogram_cnn/false_detections.py
      - src/beatforge/pipeline/systems/spectrogram_cnn/network.py
      - src/beatforge/pipeline/systems/spectrogram_cnn/recipe.py
      - src/beatforge/pipeline/systems/spectrogram_cnn/settings.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/learner.py
      - src/beatforge/pipeline/training/muon.py
      - src/beatforge/pipeline/training/single_beats.py
      - src/beatforge/runners/qvat.py
      - src/beatforge/runners/segment.py
      - src/beatforge/runners/spectrogram_cnn.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  export_strip_code:
    cmd: beatforge plan --code export_strip
    outs: [results/code/export_strip.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/verdict.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/roles/strip/__init__.py
      - src/beatforge/pipeline/steps/roles/strip/sets.py
      - src/beatforge/pipeline/steps/roles/strip/validation.py
      - src/beatforge/pipeline/systems/strip/__init__.py
      - src/beatforge/pipeline/systems/strip/examples.py
      - src/beatforge/pipeline/systems/strip/network.py
      - src/beatforge/pipeline/systems/strip/recipe.py
      - src/beatforge/pipeline/systems/strip/settings.py
      - src/beatforge/pipeline/training/beat_networks.py
      - src/beatforge/pipeline/training/foundation.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/pipeline/training/learner.py
      - src/beatforge/pipeline/training/muon.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/strip.py
      - src/beatforge/runners/timing.py
      - src/beatforge/scoring/strips.py

  export_timing_code:
    cmd: beatforge plan --code export_timing
    outs: [results/code/export_timing.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/delineation.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/intervals.py
      - src/beatforge/analysis/marked.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/table.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/dealing.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/results/__init__.py
      - src/beatforge/pipeline/results/tables.py
      - src/beatforge/pipeline/steps/roles/episodes.py
      - src/beatforge/pipeline/steps/roles/timing/__init__.py
      - src/beatforge/pipeline/steps/roles/timing/sets.py
      - src/beatforge/pipeline/steps/roles/timing/validation.py
      - src/beatforge/pipeline/steps/segment_beats.py
      - src/beatforge/pipeline/systems/timing/__init__.py
      - src/beatforge/pipeline/systems/timing/examples.py
      - src/beatforge/pipeline/systems/timing/network.py
      - src/beatforge/pipeline/systems/timing/recipe.py
      - src/beatforge/pipeline/systems/timing/settings.py
      - src/beatforge/pipeline/training/beat_networks.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/pipeline/training/learner.py
      - src/beatforge/pipeline/training/muon.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/timing.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/episodes.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  export_ventricular_code:
    cmd: beatforge plan --code export_ventricular
    outs: [results/code/export_ventricular.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/delineation.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/intervals.py
      - src/beatforge/analysis/marked.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/table.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/results/__init__.py
      - src/beatforge/pipeline/results/tables.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/roles/episodes.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/steps/roles/ventricular/__init__.py
      - src/beatforge/pipeline/steps/roles/ventricular/sets.py
      - src/beatforge/pipeline/steps/roles/ventricular/validation.py
      - src/beatforge/pipeline/systems/ventricular/__init__.py
      - src/beatforge/pipeline/systems/ventricular/examples.py
      - src/beatforge/pipeline/systems/ventricular/network.py
      - src/beatforge/pipeline/systems/ventricular/recipe.py
      - src/beatforge/pipeline/systems/ventricular/settings.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/pipeline/training/learner.py
      - src/beatforge/pipeline/training/muon.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/ventricular.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/episodes.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  fetch_code:
    cmd: beatforge plan --code fetch
    outs: [results/code/fetch.txt: {cache: false}]
    deps:
      - src/beatforge/pipeline/__init__.py
      - src/beatforge/pipeline/config/__init__.py
      - src/beatforge/pipeline/config/catalogue.py
      - src/beatforge/pipeline/config/databases.toml
      - src/beatforge/pipeline/data/__init__.py
      - src/beatforge/pipeline/data/download.py
      - src/beatforge/pipeline/data/fetch.py
      - src/beatforge/pipeline/data/receipts.py
      - src/beatforge/pipeline/data/sources.py

  release_code:
    cmd: beatforge plan --code release
    outs: [results/code/release.txt: {cache: false}]
    deps:
      - LICENSE
      - benchmarks/results/analysis_speed.json
      - benchmarks/results/classification_speed.json
      - benchmarks/results/delineation_peers.json
      - benchmarks/results/detection_peers.json
      - benchmarks/results/detection_speed.json
      - benchmarks/results/device_path.json
      - benchmarks/results/two_leads.json
      - benchmarks/results/variability_peers.json
      - benchmarks/results/workflow_speed.json
      - src/beatforge/analysis/__init__.py
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/blocks.py
      - src/beatforge/analysis/classification.py
      - src/beatforge/analysis/delineation.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/marked.py
      - src/beatforge/analysis/release.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/runner.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stream/__init__.py
      - src/beatforge/analysis/stream/front_end.py
      - src/beatforge/analysis/stream/guard.py
      - src/beatforge/analysis/stream/labeller.py
      - src/beatforge/analysis/stream/latch.py
      - src/beatforge/analysis/stream/spotter.py
      - src/beatforge/analysis/stream/tracker.py
      - src/beatforge/analysis/stream/trailing_qvat.py
      - src/beatforge/analysis/stream/watches.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/table.py
      - src/beatforge/analysis/verdict.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/__init__.py
      - src/beatforge/dsp/filters.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/dsp/resampling.py
      - src/beatforge/dsp/spectra.py
      - src/beatforge/dsp/wavelets.py
      - src/beatforge/dsp/windows.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/__init__.py
      - src/beatforge/pipeline/config/__init__.py
      - src/beatforge/pipeline/config/budgets.py
      - src/beatforge/pipeline/config/catalogue.py
      - src/beatforge/pipeline/config/data.py
      - src/beatforge/pipeline/config/evaluation.py
      - src/beatforge/pipeline/config/fields.py
      - src/beatforge/pipeline/config/job.py
      - src/beatforge/pipeline/config/models.py
      - src/beatforge/pipeline/config/params.py
      - src/beatforge/pipeline/config/references.py
      - src/beatforge/pipeline/config/sets.py
      - src/beatforge/pipeline/config/studies.py
      - src/beatforge/pipeline/data/__init__.py
      - src/beatforge/pipeline/data/episodes.py
      - src/beatforge/pipeline/data/records.py
      - src/beatforge/pipeline/data/simulator/__init__.py
      - src/beatforge/pipeline/data/simulator/heart.py
      - src/beatforge/pipeline/data/simulator/rhythm.py
      - src/beatforge/pipeline/data/strips.py
      - src/beatforge/pipeline/export/__init__.py
      - src/beatforge/pipeline/export/firmware/__init__.py
      - src/beatforge/pipeline/export/firmware/costs.py
      - src/beatforge/pipeline/export/firmware/layers.py
      - src/beatforge/pipeline/export/firmware/programs.py
      - src/beatforge/pipeline/export/firmware/running.py
      - src/beatforge/pipeline/export/firmware/tables.py
      - src/beatforge/pipeline/export/firmware/tracks.py
      - src/beatforge/pipeline/export/integer_graph.py
      - src/beatforge/pipeline/export/manifest.py
      - src/beatforge/pipeline/results/__init__.py
      - src/beatforge/pipeline/results/facts.py
      - src/beatforge/pipeline/results/figures/__init__.py
      - src/beatforge/pipeline/results/figures/noise.py
      - src/beatforge/pipeline/results/headline.py
      - src/beatforge/pipeline/results/live.py
      - src/beatforge/pipeline/results/machine.py
      - src/beatforge/pipeline/results/page.py
      - src/beatforge/pipeline/results/rendering.py
      - src/beatforge/pipeline/results/tables.py
      - src/beatforge/pipeline/results/templates/boards.md
      - src/beatforge/pipeline/results/templates/builds.md
      - src/beatforge/pipeline/results/templates/cards.md
      - src/beatforge/pipeline/results/templates/classification.md
      - src/beatforge/pipeline/results/templates/costs.md
      - src/beatforge/pipeline/results/templates/delineation.md
      - src/beatforge/pipeline/results/templates/detection.md
      - src/beatforge/pipeline/results/templates/micro.md
      - src/beatforge/pipeline/results/templates/page.html
      - src/beatforge/pipeline/results/templates/papers.md
      - src/beatforge/pipeline/results/templates/release/CONTRACT.md
      - src/beatforge/pipeline/results/templates/release/MODEL_CARD.md
      - src/beatforge/pipeline/results/templates/release/NOTICE.md
      - src/beatforge/pipeline/results/templates/release/README.md
      - src/beatforge/pipeline/results/templates/release/credits.md
      - src/beatforge/pipeline/results/templates/release/steps/cycles.md
      - src/beatforge/pipeline/results/templates/release/steps/denoising.md
      - src/beatforge/pipeline/results/templates/release/steps/heatmap.md
      - src/beatforge/pipeline/results/templates/release/steps/rhythm.md
      - src/beatforge/pipeline/results/templates/release/steps/segment.md
      - src/beatforge/pipeline/results/templates/release/steps/sequence.md
      - src/beatforge/pipeline/results/templates/release/steps/spectrogram.md
      - src/beatforge/pipeline/results/templates/release/steps/strip.md
      - src/beatforge/pipeline/results/templates/release/steps/timing.md
      - src/beatforge/pipeline/results/templates/release/steps/ventricular.md
      - src/beatforge/pipeline/results/templates/release/steps/waves.md
      - src/beatforge/pipeline/results/templates/results.md
      - src/beatforge/pipeline/results/templates/rhythm.md
      - src/beatforge/pipeline/results/templates/small.md
      - src/beatforge/pipeline/results/templates/speed.md
      - src/beatforge/pipeline/results/templates/studies.md
      - src/beatforge/pipeline/results/templates/variability.md
      - src/beatforge/pipeline/steps/__init__.py
      - src/beatforge/pipeline/steps/compare.py
      - src/beatforge/pipeline/steps/firmware/__init__.py
      - src/beatforge/pipeline/steps/firmware/constants.py
      - src/beatforge/pipeline/steps/firmware/events.py
      - src/beatforge/pipeline/steps/firmware/self_test.py
      - src/beatforge/pipeline/steps/firmware/source.py
      - src/beatforge/pipeline/steps/firmware/streams.py
      - src/beatforge/pipeline/steps/footprints.py
      - src/beatforge/pipeline/steps/release/__init__.py
      - src/beatforge/pipeline/steps/release/documents.py
      - src/beatforge/pipeline/steps/release/vectors.py
      - src/beatforge/pipeline/steps/report.py
      - src/beatforge/pipeline/steps/roles/__init__.py
      - src/beatforge/pipeline/steps/roles/classifier/__init__.py
      - src/beatforge/pipeline/steps/roles/classifier/sets.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/steps/trained.py
      - src/beatforge/runners/autoencoder_bilstm.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/cnn_1d.py
      - src/beatforge/runners/delineator/__init__.py
      - src/beatforge/runners/delineator/features.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/labels.py
      - src/beatforge/runners/odds.py
      - src/beatforge/runners/points.py
      - src/beatforge/runners/qvat.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/runtime.py
      - src/beatforge/runners/segment.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/spectrogram_cnn.py
      - src/beatforge/runners/strip.py
      - src/beatforge/runners/timing.py
      - src/beatforge/runners/ventricular.py
      - src/beatforge/scoring/__init__.py
      - src/beatforge/scoring/annotations.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/detection.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/rates.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  search_code:
    cmd: beatforge plan --code search
    outs: [results/code/search.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/__init__.py
      - src/beatforge/analysis/classification.py
      - src/beatforge/analysis/runner.py
      - src/beatforge/dsp/__init__.py
      - src/beatforge/dsp/filters.py
      - src/beatforge/dsp/resampling.py
      - src/beatforge/dsp/windows.py
      - src/beatforge/pipeline/__init__.py
      - src/beatforge/pipeline/config/__init__.py
      - src/beatforge/pipeline/config/budgets.py
      - src/beatforge/pipeline/config/catalogue.py
      - src/beatforge/pipeline/config/data.py
      - src/beatforge/pipeline/config/fields.py
      - src/beatforge/pipeline/config/job.py
      - src/beatforge/pipeline/config/models.py
      - src/beatforge/pipeline/config/problems.py
      - src/beatforge/pipeline/config/sets.py
      - src/beatforge/pipeline/config/studies.py
      - src/beatforge/pipeline/data/__init__.py
      - src/beatforge/pipeline/data/augmentation.py
      - src/beatforge/pipeline/data/episodes.py
      - src/beatforge/pipeline/data/noise.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/receipts.py
      - src/beatforge/pipeline/data/records.py
      - src/beatforge/pipeline/data/strips.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/results/__init__.py
      - src/beatforge/pipeline/results/figures/__init__.py
      - src/beatforge/pipeline/results/figures/trials.py
      - src/beatforge/pipeline/results/study.py
      - src/beatforge/pipeline/results/tables.py
      - src/beatforge/pipeline/steps/__init__.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/learning.py
      - src/beatforge/pipeline/steps/networks.py
      - src/beatforge/pipeline/steps/outside.py
      - src/beatforge/pipeline/steps/preparing.py
      - src/beatforge/pipeline/steps/roles/__init__.py
      - src/beatforge/pipeline/steps/runs.py
      - src/beatforge/pipeline/steps/search_study.py
      - src/beatforge/pipeline/steps/search_trial.py
      - src/beatforge/pipeline/steps/variant.py
      - src/beatforge/pipeline/systems/__init__.py
      - src/beatforge/pipeline/training/__init__.py
      - src/beatforge/pipeline/training/attempt.py
      - src/beatforge/pipeline/training/device.py
      - src/beatforge/pipeline/training/examples.py
      - src/beatforge/pipeline/training/fitting.py
      - src/beatforge/pipeline/training/journal.py
      - src/beatforge/pipeline/training/learner.py
      - src/beatforge/pipeline/training/muon.py
      - src/beatforge/pipeline/training/pruning.py
      - src/beatforge/pipeline/training/study.py
      - src/beatforge/pipeline/training/watching.py
      - src/beatforge/runners/labels.py
      - src/beatforge/runners/odds.py
      - src/beatforge/runners/points.py
      - src/beatforge/runners/runtime.py
      - src/beatforge/scoring/__init__.py
      - src/beatforge/scoring/annotations.py

  search_autoencoder_bilstm_code:
    cmd: beatforge plan --code search_autoencoder_bilstm
    outs: [results/code/search_autoencoder_bilstm.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/config/evaluation.py
      - src/beatforge/pipeline/data/model_labels.py
      - src/beatforge/pipeline/steps/roles/detector/__init__.py
      - src/beatforge/pipeline/steps/roles/detector/sets.py
      - src/beatforge/pipeline/steps/roles/detector/validation.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/__init__.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/examples.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/network.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/pairs.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/recipe.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/settings.py
      - src/beatforge/runners/autoencoder_bilstm.py
      - src/beatforge/scoring/detection.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/rates.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  search_classifier_code:
    cmd: beatforge plan --code search_classifier
    outs: [results/code/search_classifier.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/release.py
      - src/beatforge/analysis/stream/__init__.py
      - src/beatforge/analysis/stream/front_end.py
      - src/beatforge/analysis/stream/guard.py
      - src/beatforge/analysis/stream/spotter.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/pipeline/config/evaluation.py
      - src/beatforge/pipeline/data/balancing.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/dealing.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/model_labels.py
      - src/beatforge/pipeline/data/rewriting/__init__.py
      - src/beatforge/pipeline/data/rewriting/plans.py
      - src/beatforge/pipeline/data/rewriting/synthesis.py
      - src/beatforge/pipeline/export/__init__.py
      - src/beatforge/pipeline/export/firmware/__init__.py
      - src/beatforge/pipeline/export/firmware/costs.py
      - src/beatforge/pipeline/export/firmware/layers.py
      - src/beatforge/pipeline/export/firmware/programs.py
      - src/beatforge/pipeline/export/firmware/tables.py
      - src/beatforge/pipeline/export/firmware/tracks.py
      - src/beatforge/pipeline/export/integer_graph.py
      - src/beatforge/pipeline/export/onnx_builds.py
      - src/beatforge/pipeline/steps/balance_classes.py
      - src/beatforge/pipeline/steps/designs.py
      - src/beatforge/pipeline/steps/footprints.py
      - src/beatforge/pipeline/steps/price_designs.py
      - src/beatforge/pipeline/steps/quantizing.py
      - src/beatforge/pipeline/steps/roles/classifier/__init__.py
      - src/beatforge/pipeline/steps/roles/classifier/reference.py
      - src/beatforge/pipeline/steps/roles/classifier/sets.py
      - src/beatforge/pipeline/steps/roles/classifier/validation.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/steps/segment_beats.py
      - src/beatforge/pipeline/systems/classifier/__init__.py
      - src/beatforge/pipeline/systems/classifier/examples.py
      - src/beatforge/pipeline/systems/classifier/network.py
      - src/beatforge/pipeline/systems/classifier/recipe.py
      - src/beatforge/pipeline/systems/classifier/settings.py
      - src/beatforge/pipeline/systems/detector/__init__.py
      - src/beatforge/pipeline/systems/detector/examples.py
      - src/beatforge/pipeline/systems/detector/network.py
      - src/beatforge/pipeline/systems/detector/recipe.py
      - src/beatforge/pipeline/systems/detector/settings.py
      - src/beatforge/pipeline/systems/detector/variations.py
      - src/beatforge/pipeline/training/beat_networks.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/pipeline/training/rewritten.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/rates.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  search_cnn_1d_code:
    cmd: beatforge plan --code search_cnn_1d
    outs: [results/code/search_cnn_1d.txt: {cache: false}]
    deps:
      - src/beatforge/pipeline/data/balancing.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/dealing.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/steps/balance_classes.py
      - src/beatforge/pipeline/steps/segment_beats.py
      - src/beatforge/pipeline/systems/cnn_1d/__init__.py
      - src/beatforge/pipeline/systems/cnn_1d/examples.py
      - src/beatforge/pipeline/systems/cnn_1d/network.py
      - src/beatforge/pipeline/systems/cnn_1d/recipe.py
      - src/beatforge/pipeline/systems/cnn_1d/settings.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/single_beats.py
      - src/beatforge/runners/cnn_1d.py
      - src/beatforge/runners/segment.py

  search_delineator_code:
    cmd: beatforge plan --code search_delineator
    outs: [results/code/search_delineator.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/delineation.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/marked.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/table.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/config/evaluation.py
      - src/beatforge/pipeline/steps/roles/delineator/__init__.py
      - src/beatforge/pipeline/steps/roles/delineator/sets.py
      - src/beatforge/pipeline/steps/roles/delineator/validation.py
      - src/beatforge/pipeline/systems/delineator/__init__.py
      - src/beatforge/pipeline/systems/delineator/examples.py
      - src/beatforge/pipeline/systems/delineator/network.py
      - src/beatforge/pipeline/systems/delineator/recipe.py
      - src/beatforge/pipeline/systems/delineator/settings.py
      - src/beatforge/pipeline/systems/delineator/variations.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/delineator/__init__.py
      - src/beatforge/runners/delineator/features.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/qvat.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/scoring/delineation.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/rates.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  search_detector_code:
    cmd: beatforge plan --code search_detector
    outs: [results/code/search_detector.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/release.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stream/__init__.py
      - src/beatforge/analysis/stream/front_end.py
      - src/beatforge/analysis/stream/guard.py
      - src/beatforge/analysis/stream/spotter.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/config/evaluation.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/model_labels.py
      - src/beatforge/pipeline/data/rewriting/__init__.py
      - src/beatforge/pipeline/data/rewriting/plans.py
      - src/beatforge/pipeline/data/rewriting/synthesis.py
      - src/beatforge/pipeline/export/__init__.py
      - src/beatforge/pipeline/export/firmware/__init__.py
      - src/beatforge/pipeline/export/firmware/costs.py
      - src/beatforge/pipeline/export/firmware/layers.py
      - src/beatforge/pipeline/export/firmware/programs.py
      - src/beatforge/pipeline/export/firmware/tables.py
      - src/beatforge/pipeline/export/firmware/tracks.py
      - src/beatforge/pipeline/export/integer_graph.py
      - src/beatforge/pipeline/export/onnx_builds.py
      - src/beatforge/pipeline/steps/designs.py
      - src/beatforge/pipeline/steps/footprints.py
      - src/beatforge/pipeline/steps/price_designs.py
      - src/beatforge/pipeline/steps/quantizing.py
      - src/beatforge/pipeline/steps/roles/detector/__init__.py
      - src/beatforge/pipeline/steps/roles/detector/sets.py
      - src/beatforge/pipeline/steps/roles/detector/validation.py
      - src/beatforge/pipeline/steps/roles/stress.py
      - src/beatforge/pipeline/systems/classifier/__init__.py
      - src/beatforge/pipeline/systems/classifier/examples.py
      - src/beatforge/pipeline/systems/classifier/network.py
      - src/beatforge/pipeline/systems/classifier/recipe.py
      - src/beatforge/pipeline/systems/classifier/settings.py
      - src/beatforge/pipeline/systems/detector/__init__.py
      - src/beatforge/pipeline/systems/detector/examples.py
      - src/beatforge/pipeline/systems/detector/network.py
      - src/beatforge/pipeline/systems/detector/recipe.py
      - src/beatforge/pipeline/systems/detector/settings.py
      - src/beatforge/pipeline/systems/detector/variations.py
      - src/beatforge/pipeline/training/beat_networks.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/pipeline/training/rewritten.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/scoring/detection.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/rates.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  small_code:
    cmd: beatforge plan --code small
    outs: [results/code/small.txt: {cache: false}]
    deps:
      - LICENSE
      - firmware/board/board.c
      - firmware/board/board.ld
      - firmware/include/beatforge.h
      - firmware/package/CMakeLists.txt
      - firmware/package/examples/AD8232/AD8232.ino
      - firmware/package/examples/events.c
      - firmware/package/library.properties
      - firmware/package/main.c
      - firmware/package/zephyr/CMakeLists.txt
      - firmware/package/zephyr/Kconfig
      - firmware/package/zephyr/module.yml
      - firmware/src/arrays.c
      - firmware/src/beatforge.c
      - firmware/src/episodes.c
      - firmware/src/front_end.c
      - firmware/src/guard.c
      - firmware/src/heat_map.c
      - firmware/src/labels.c
      - firmware/src/layers.c
      - firmware/src/marks.c
      - firmware/src/networks.c
      - firmware/src/qvat.c
      - firmware/src/rhythm_rows.c
      - firmware/src/rows.c
      - firmware/src/self_test.c
      - firmware/src/shapes.c
      - firmware/src/spotter.c
      - firmware/src/state.c
      - firmware/src/static_stream.c
      - firmware/src/stream.c
      - firmware/src/ventricular.c
      - src/beatforge/analysis/__init__.py
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/blocks.py
      - src/beatforge/analysis/classification.py
      - src/beatforge/analysis/delineation.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/intervals.py
      - src/beatforge/analysis/marked.py
      - src/beatforge/analysis/release.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/runner.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stream/__init__.py
      - src/beatforge/analysis/stream/front_end.py
      - src/beatforge/analysis/stream/guard.py
      - src/beatforge/analysis/stream/labeller.py
      - src/beatforge/analysis/stream/latch.py
      - src/beatforge/analysis/stream/spotter.py
      - src/beatforge/analysis/stream/tracker.py
      - src/beatforge/analysis/stream/trailing_qvat.py
      - src/beatforge/analysis/stream/watches.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/table.py
      - src/beatforge/analysis/verdict.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/__init__.py
      - src/beatforge/dsp/filters.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/dsp/resampling.py
      - src/beatforge/dsp/spectra.py
      - src/beatforge/dsp/wavelets.py
      - src/beatforge/dsp/windows.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/__init__.py
      - src/beatforge/pipeline/config/__init__.py
      - src/beatforge/pipeline/config/budgets.py
      - src/beatforge/pipeline/config/catalogue.py
      - src/beatforge/pipeline/config/data.py
      - src/beatforge/pipeline/config/evaluation.py
      - src/beatforge/pipeline/config/fields.py
      - src/beatforge/pipeline/config/job.py
      - src/beatforge/pipeline/config/models.py
      - src/beatforge/pipeline/config/params.py
      - src/beatforge/pipeline/config/references.py
      - src/beatforge/pipeline/config/studies.py
      - src/beatforge/pipeline/data/__init__.py
      - src/beatforge/pipeline/data/episodes.py
      - src/beatforge/pipeline/data/records.py
      - src/beatforge/pipeline/data/simulator/__init__.py
      - src/beatforge/pipeline/data/simulator/heart.py
      - src/beatforge/pipeline/data/simulator/rhythm.py
      - src/beatforge/pipeline/data/strips.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/export/__init__.py
      - src/beatforge/pipeline/export/firmware/__init__.py
      - src/beatforge/pipeline/export/firmware/costs.py
      - src/beatforge/pipeline/export/firmware/layers.py
      - src/beatforge/pipeline/export/firmware/programs.py
      - src/beatforge/pipeline/export/firmware/running.py
      - src/beatforge/pipeline/export/firmware/tables.py
      - src/beatforge/pipeline/export/firmware/tracks.py
      - src/beatforge/pipeline/export/integer_graph.py
      - src/beatforge/pipeline/export/litert.py
      - src/beatforge/pipeline/export/manifest.py
      - src/beatforge/pipeline/export/micro.py
      - src/beatforge/pipeline/export/runtimes.py
      - src/beatforge/pipeline/results/__init__.py
      - src/beatforge/pipeline/results/rendering.py
      - src/beatforge/pipeline/results/tables.py
      - src/beatforge/pipeline/results/templates/boards.md
      - src/beatforge/pipeline/results/templates/cards.md
      - src/beatforge/pipeline/results/templates/micro.md
      - src/beatforge/pipeline/results/templates/release/CONTRACT.md
      - src/beatforge/pipeline/results/templates/release/MODEL_CARD.md
      - src/beatforge/pipeline/results/templates/release/NOTICE.md
      - src/beatforge/pipeline/results/templates/release/README.md
      - src/beatforge/pipeline/results/templates/release/credits.md
      - src/beatforge/pipeline/results/templates/release/steps/cycles.md
      - src/beatforge/pipeline/results/templates/release/steps/denoising.md
      - src/beatforge/pipeline/results/templates/release/steps/heatmap.md
      - src/beatforge/pipeline/results/templates/release/steps/rhythm.md
      - src/beatforge/pipeline/results/templates/release/steps/segment.md
      - src/beatforge/pipeline/results/templates/release/steps/sequence.md
      - src/beatforge/pipeline/results/templates/release/steps/spectrogram.md
      - src/beatforge/pipeline/results/templates/release/steps/strip.md
      - src/beatforge/pipeline/results/templates/release/steps/timing.md
      - src/beatforge/pipeline/results/templates/release/steps/ventricular.md
      - src/beatforge/pipeline/results/templates/release/steps/waves.md
      - src/beatforge/pipeline/steps/__init__.py
      - src/beatforge/pipeline/steps/build_small.py
      - src/beatforge/pipeline/steps/firmware/__init__.py
      - src/beatforge/pipeline/steps/firmware/constants.py
      - src/beatforge/pipeline/steps/firmware/events.py
      - src/beatforge/pipeline/steps/firmware/self_test.py
      - src/beatforge/pipeline/steps/firmware/source.py
      - src/beatforge/pipeline/steps/firmware/streams.py
      - src/beatforge/pipeline/steps/footprints.py
      - src/beatforge/pipeline/steps/litert/__init__.py
      - src/beatforge/pipeline/steps/litert/runtime_scores.py
      - src/beatforge/pipeline/steps/release/__init__.py
      - src/beatforge/pipeline/steps/release/documents.py
      - src/beatforge/pipeline/steps/release/vectors.py
      - src/beatforge/pipeline/steps/roles/__init__.py
      - src/beatforge/pipeline/steps/roles/episodes.py
      - src/beatforge/pipeline/steps/roles/strip/__init__.py
      - src/beatforge/pipeline/steps/roles/strip/validation.py
      - src/beatforge/pipeline/steps/trained.py
      - src/beatforge/pipeline/training/__init__.py
      - src/beatforge/pipeline/training/foundation.py
      - src/beatforge/runners/autoencoder_bilstm.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/cnn_1d.py
      - src/beatforge/runners/delineator/__init__.py
      - src/beatforge/runners/delineator/features.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/labels.py
      - src/beatforge/runners/odds.py
      - src/beatforge/runners/points.py
      - src/beatforge/runners/qvat.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/runtime.py
      - src/beatforge/runners/segment.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/spectrogram_cnn.py
      - src/beatforge/runners/strip.py
      - src/beatforge/runners/timing.py
      - src/beatforge/runners/ventricular.py
      - src/beatforge/scoring/__init__.py
      - src/beatforge/scoring/annotations.py
      - src/beatforge/scoring/classification.py
      - src/beatforge/scoring/delineation.py
      - src/beatforge/scoring/detection.py
      - src/beatforge/scoring/episodes.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/rates.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/strips.py
      - src/beatforge/scoring/tolerances.py

  train_code:
    cmd: beatforge plan --code train
    outs: [results/code/train.txt: {cache: false}]
    deps:
      - src/beatforge/dsp/__init__.py
      - src/beatforge/dsp/filters.py
      - src/beatforge/dsp/resampling.py
      - src/beatforge/dsp/windows.py
      - src/beatforge/pipeline/__init__.py
      - src/beatforge/pipeline/config/__init__.py
      - src/beatforge/pipeline/config/catalogue.py
      - src/beatforge/pipeline/config/data.py
      - src/beatforge/pipeline/config/fields.py
      - src/beatforge/pipeline/config/job.py
      - src/beatforge/pipeline/config/models.py
      - src/beatforge/pipeline/config/sets.py
      - src/beatforge/pipeline/data/__init__.py
      - src/beatforge/pipeline/data/augmentation.py
      - src/beatforge/pipeline/data/episodes.py
      - src/beatforge/pipeline/data/noise.py
      - src/beatforge/pipeline/data/receipts.py
      - src/beatforge/pipeline/data/records.py
      - src/beatforge/pipeline/data/strips.py
      - src/beatforge/pipeline/results/__init__.py
      - src/beatforge/pipeline/results/figures/__init__.py
      - src/beatforge/pipeline/results/figures/curves.py
      - src/beatforge/pipeline/results/live.py
      - src/beatforge/pipeline/results/tables.py
      - src/beatforge/pipeline/steps/__init__.py
      - src/beatforge/pipeline/steps/learning.py
      - src/beatforge/pipeline/steps/networks.py
      - src/beatforge/pipeline/steps/outside.py
      - src/beatforge/pipeline/steps/preparing.py
      - src/beatforge/pipeline/steps/train.py
      - src/beatforge/pipeline/steps/trained.py
      - src/beatforge/pipeline/systems/__init__.py
      - src/beatforge/pipeline/training/__init__.py
      - src/beatforge/pipeline/training/attempt.py
      - src/beatforge/pipeline/training/device.py
      - src/beatforge/pipeline/training/examples.py
      - src/beatforge/pipeline/training/fitting.py
      - src/beatforge/pipeline/training/learner.py
      - src/beatforge/pipeline/training/muon.py
      - src/beatforge/pipeline/training/watching.py
      - src/beatforge/runners/labels.py
      - src/beatforge/runners/runtime.py
      - src/beatforge/scoring/__init__.py
      - src/beatforge/scoring/annotations.py

  train_autoencoder_bilstm_code:
    cmd: beatforge plan --code train_autoencoder_bilstm
    outs: [results/code/train_autoencoder_bilstm.txt: {cache: false}]
    deps:
      - src/beatforge/dsp/peaks.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/__init__.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/examples.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/network.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/pairs.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/recipe.py
      - src/beatforge/pipeline/systems/autoencoder_bilstm/settings.py
      - src/beatforge/runners/autoencoder_bilstm.py
      - src/beatforge/runners/points.py

  train_classifier_code:
    cmd: beatforge plan --code train_classifier
    outs: [results/code/train_classifier.txt: {cache: false}]
    deps:
      - src/beatforge/dsp/peaks.py
      - src/beatforge/pipeline/data/balancing.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/dealing.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/rewriting/__init__.py
      - src/beatforge/pipeline/data/rewriting/plans.py
      - src/beatforge/pipeline/data/rewriting/synthesis.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/balance_classes.py
      - src/beatforge/pipeline/steps/segment_beats.py
      - src/beatforge/pipeline/systems/classifier/__init__.py
      - src/beatforge/pipeline/systems/classifier/examples.py
      - src/beatforge/pipeline/systems/classifier/network.py
      - src/beatforge/pipeline/systems/classifier/recipe.py
      - src/beatforge/pipeline/systems/classifier/settings.py
      - src/beatforge/pipeline/training/beat_networks.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/pipeline/training/rewritten.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/points.py
      - src/beatforge/runners/sequences.py

  train_cnn_1d_code:
    cmd: beatforge plan --code train_cnn_1d
    outs: [results/code/train_cnn_1d.txt: {cache: false}]
    deps:
      - src/beatforge/pipeline/data/balancing.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/dealing.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/balance_classes.py
      - src/beatforge/pipeline/steps/segment_beats.py
      - src/beatforge/pipeline/systems/cnn_1d/__init__.py
      - src/beatforge/pipeline/systems/cnn_1d/examples.py
      - src/beatforge/pipeline/systems/cnn_1d/network.py
      - src/beatforge/pipeline/systems/cnn_1d/recipe.py
      - src/beatforge/pipeline/systems/cnn_1d/settings.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/single_beats.py
      - src/beatforge/runners/cnn_1d.py
      - src/beatforge/runners/points.py
      - src/beatforge/runners/segment.py

  train_conv_bilstm_code:
    cmd: beatforge plan --code train_conv_bilstm
    outs: [results/code/train_conv_bilstm.txt: {cache: false}]
    deps:
      - src/beatforge/dsp/wavelets.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/systems/conv_bilstm/__init__.py
      - src/beatforge/pipeline/systems/conv_bilstm/cycles.py
      - src/beatforge/pipeline/systems/conv_bilstm/examples.py
      - src/beatforge/pipeline/systems/conv_bilstm/network.py
      - src/beatforge/pipeline/systems/conv_bilstm/recipe.py
      - src/beatforge/pipeline/systems/conv_bilstm/settings.py
      - src/beatforge/runners/conv_bilstm.py
      - src/beatforge/runners/points.py

  train_delineator_code:
    cmd: beatforge plan --code train_delineator
    outs: [results/code/train_delineator.txt: {cache: false}]
    deps:
      - src/beatforge/dsp/peaks.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/systems/delineator/__init__.py
      - src/beatforge/pipeline/systems/delineator/examples.py
      - src/beatforge/pipeline/systems/delineator/network.py
      - src/beatforge/pipeline/systems/delineator/recipe.py
      - src/beatforge/pipeline/systems/delineator/settings.py
      - src/beatforge/pipeline/systems/delineator/variations.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/runners/delineator/__init__.py
      - src/beatforge/runners/delineator/features.py
      - src/beatforge/runners/points.py
      - src/beatforge/runners/qvat.py
      - src/beatforge/scoring/tolerances.py

  train_detector_code:
    cmd: beatforge plan --code train_detector
    outs: [results/code/train_detector.txt: {cache: false}]
    deps:
      - src/beatforge/dsp/peaks.py
      - src/beatforge/pipeline/data/model_labels.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/systems/detector/__init__.py
      - src/beatforge/pipeline/systems/detector/examples.py
      - src/beatforge/pipeline/systems/detector/network.py
      - src/beatforge/pipeline/systems/detector/recipe.py
      - src/beatforge/pipeline/systems/detector/settings.py
      - src/beatforge/pipeline/systems/detector/variations.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/odds.py
      - src/beatforge/runners/points.py

  train_qvat_code:
    cmd: beatforge plan --code train_qvat
    outs: [results/code/train_qvat.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/__init__.py
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/systems/qvat/__init__.py
      - src/beatforge/pipeline/systems/qvat/recipe.py
      - src/beatforge/pipeline/systems/qvat/settings.py
      - src/beatforge/runners/qvat.py
      - src/beatforge/scoring/detection.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/rates.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  train_rhythm_code:
    cmd: beatforge plan --code train_rhythm
    outs: [results/code/train_rhythm.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/__init__.py
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/classification.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/release.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/runner.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/balancing.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/dealing.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/rewriting/__init__.py
      - src/beatforge/pipeline/data/rewriting/plans.py
      - src/beatforge/pipeline/data/rewriting/synthesis.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/balance_classes.py
      - src/beatforge/pipeline/steps/segment_beats.py
      - src/beatforge/pipeline/systems/rhythm/__init__.py
      - src/beatforge/pipeline/systems/rhythm/examples.py
      - src/beatforge/pipeline/systems/rhythm/network.py
      - src/beatforge/pipeline/systems/rhythm/recipe.py
      - src/beatforge/pipeline/systems/rhythm/settings.py
      - src/beatforge/pipeline/systems/rhythm/targets.py
      - src/beatforge/pipeline/training/beat_networks.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/foundation.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/pipeline/training/rewritten.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/odds.py
      - src/beatforge/runners/points.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/timing.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  train_spectrogram_cnn_code:
    cmd: beatforge plan --code train_spectrogram_cnn
    outs: [results/code/train_spectrogram_cnn.txt: {cache: false}]
    deps:
      - src/beatforge/dsp/peaks.py
      - src/beatforge/dsp/spectra.py
      - src/beatforge/pipeline/data/balancing.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/dealing.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/steps/balance_classes.py
      - src/beatforge/pipeline/steps/segment_beats.py
      - src/beatforge/pipeline/systems/spectrogram_cnn/__init__.py
      - src/beatforge/pipeline/systems/spectrogram_cnn/examples.py
      - src/beatforge/pipeline/systems/spectrogram_cnn/false_detections.py
      - src/beatforge/pipeline/systems/spectrogram_cnn/network.py
      - src/beatforge/pipeline/systems/spectrogram_cnn/recipe.py
      - src/beatforge/pipeline/systems/spectrogram_cnn/settings.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/single_beats.py
      - src/beatforge/runners/points.py
      - src/beatforge/runners/qvat.py
      - src/beatforge/runners/segment.py
      - src/beatforge/runners/spectrogram_cnn.py
      - src/beatforge/scoring/matching.py
      - src/beatforge/scoring/reference.py
      - src/beatforge/scoring/tolerances.py

  train_strip_code:
    cmd: beatforge plan --code train_strip
    outs: [results/code/train_strip.txt: {cache: false}]
    deps:
      - src/beatforge/analysis/__init__.py
      - src/beatforge/analysis/alignment.py
      - src/beatforge/analysis/classification.py
      - src/beatforge/analysis/finding.py
      - src/beatforge/analysis/release.py
      - src/beatforge/analysis/review.py
      - src/beatforge/analysis/runner.py
      - src/beatforge/analysis/signals.py
      - src/beatforge/analysis/stretches.py
      - src/beatforge/analysis/verdict.py
      - src/beatforge/analysis/wild.py
      - src/beatforge/dsp/peaks.py
      - src/beatforge/limits.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/systems/strip/__init__.py
      - src/beatforge/pipeline/systems/strip/examples.py
      - src/beatforge/pipeline/systems/strip/network.py
      - src/beatforge/pipeline/systems/strip/recipe.py
      - src/beatforge/pipeline/systems/strip/settings.py
      - src/beatforge/pipeline/training/beat_networks.py
      - src/beatforge/pipeline/training/foundation.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/classifier.py
      - src/beatforge/runners/detector.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/odds.py
      - src/beatforge/runners/points.py
      - src/beatforge/runners/rhythm/__init__.py
      - src/beatforge/runners/rhythm/features.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/strip.py
      - src/beatforge/runners/timing.py

  train_timing_code:
    cmd: beatforge plan --code train_timing
    outs: [results/code/train_timing.txt: {cache: false}]
    deps:
      - src/beatforge/dsp/peaks.py
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/dealing.py
      - src/beatforge/pipeline/data/intervals.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/segment_beats.py
      - src/beatforge/pipeline/systems/timing/__init__.py
      - src/beatforge/pipeline/systems/timing/examples.py
      - src/beatforge/pipeline/systems/timing/network.py
      - src/beatforge/pipeline/systems/timing/recipe.py
      - src/beatforge/pipeline/systems/timing/settings.py
      - src/beatforge/pipeline/training/beat_networks.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/runners/beat_rows.py
      - src/beatforge/runners/findings.py
      - src/beatforge/runners/odds.py
      - src/beatforge/runners/points.py
      - src/beatforge/runners/sequences.py
      - src/beatforge/runners/timing.py

  train_ventricular_code:
    cmd: beatforge plan --code train_ventricular
    outs: [results/code/train_ventricular.txt: {cache: false}]
    deps:
      - src/beatforge/pipeline/data/beats.py
      - src/beatforge/pipeline/data/noisy.py
      - src/beatforge/pipeline/data/waves.py
      - src/beatforge/pipeline/steps/add_noise.py
      - src/beatforge/pipeline/systems/ventricular/__init__.py
      - src/beatforge/pipeline/systems/ventricular/examples.py
      - src/beatforge/pipeline/systems/ventricular/network.py
      - src/beatforge/pipeline/systems/ventricular/recipe.py
      - src/beatforge/pipeline/systems/ventricular/settings.py
      - src/beatforge/pipeline/training/classifying.py
      - src/beatforge/pipeline/training/layers.py
      - src/beatforge/runners/odds.py
      - src/beatforge/runners/points.py
      - src/beatforge/runners/ventricular.py
