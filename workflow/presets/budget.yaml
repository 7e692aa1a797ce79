# Searches again for the designs of `releases.tiny`:
#
#     beatforge run --preset budget results/release-tiny

models:
  tiny_detector:
    tuned_by: tiny_detector_design  # takes the settings that win there
    teacher: {model: shipped}  # so that the large models need not be trained first
  tiny_classifier:
    tuned_by: tiny_classifier_design
    teacher: {model: shipped}

studies:
  tiny_detector_design:
    model: tiny_detector
    release: tiny  # each design is priced first, and the fullest that fit its budget are tried
    share: 0.85  # of what the budget leaves above the smallest designs
    trials: 8
    pruning: halving
    space:
      network.channels.0: [8, 12]
      network.channels.1: [8, 12, 16]
      network.channels.2: [8, 12, 16, 24]
      network.channels.3: [16, 24]
      network.dilations: [[1, 2], [1, 2, 4]]
    fixed: {training.epochs: 6, training.examples_per_epoch: 6000}
  tiny_classifier_design:
    model: tiny_classifier
    release: tiny  # it has all that the detector's winner leaves
    trials: 8
    pruning: halving
    space:
      network.channels: [[8, 8, 8], [12, 12, 12], [16, 16, 8], [16, 16, 16], [24, 24, 12]]
      network.width: [12, 16, 20, 24, 32]
      network.dilations: [[1], [1, 2], [1, 2, 4]]
    fixed: {training.epochs: 6, training.examples_per_epoch: 1200}
