# The papers' ablations, the repeats of seeds, `shrunk` and the further studies.
# `make extras` runs them and writes docs/extras.md.

models:
  bilstm_seed_1: {like: bilstm, repeat: 1}  # the same with another seed; never released
  bilstm_seed_2: {like: bilstm, repeat: 2}

  qvat_search_back:  # with the second look at long RR intervals that Kurniawan et al. 2023 propose
    like: qvat
    search_back: true

  cnn_1d_tuned: {like: cnn_1d, tuned_by: cnn_1d_training}

  spectrogram_non_qrs:  # with the class for false detections that the paper proposes
    like: spectrogram
    non_qrs: {k: 0.2, snr_db: 3}  # QVAT's false detections at this k, clean and in em noise
    network: {classes: 6}
    balancing: {method: weighted, power: 0.5, per_class: null}
  spectrogram_by_beat:  # the paper's split by beat, with only the training beats balanced
    like: spectrogram_balanced_first
    by_beat: {balance_first: false}
    balancing: {per_class: 5703}
  spectrogram_first_beats:  # the paper's protocol, if it kept the first beats of each large class
    like: spectrogram_balanced_first
    balancing: {keep: first}

  convbilstm_soft_threshold:  # the other reading of its denoising
    like: convbilstm_by_beat
    shrinkage: soft
  convbilstm_four_classes:  # its ablations
    like: convbilstm
    held_out: 0.1
    network: {classes: 4}
    training: {epochs: 6}
  convbilstm_no_convolutions:
    like: convbilstm
    held_out: 0.1
    network: {filters: []}
    training: {epochs: 6}
  convbilstm_forward_only:
    like: convbilstm_no_convolutions
    network: {bidirectional: false}
  convbilstm_mitdb:  # the other source groups of qtdb
    like: convbilstm
    held_out: 0.1
    records: sel100 sel102 sel103 sel104 sel114 sel116 sel117 sel123 sel213 sel221 sel223 sel230
      sel231 sel232 sel233
  convbilstm_long_term:
    like: convbilstm
    held_out: 0.1
    records: sel14046 sel14157 sel14172 sel15814
  convbilstm_st_change:
    like: convbilstm
    held_out: 0.1
    records: sel301 sel302 sel306 sel307 sel308 sel310
  convbilstm_svdb:
    like: convbilstm
    held_out: 0.1
    records: sel803 sel808 sel811 sel820 sel821 sel840 sel847 sel853 sel871 sel872 sel873 sel883
      sel891
  convbilstm_european_st_t:
    like: convbilstm
    held_out: 0.1
    records: sele0104 sele0106 sele0107 sele0110 sele0111 sele0112 sele0114 sele0116 sele0121
      sele0122 sele0124 sele0126 sele0129 sele0133 sele0136 sele0166 sele0170 sele0203 sele0210
      sele0211 sele0303 sele0405 sele0406 sele0409 sele0411 sele0509 sele0603 sele0604 sele0606
      sele0607 sele0609 sele0612 sele0704

  shrunk_detector:  # for `releases.shrunk`: the shipped designs, narrowed until they fit
    like: tiny_detector
    tuned_by: null
    teacher: null
    network: {channels: [8, 12, 8, 24], dilations: [1, 2, 4]}
  shrunk_classifier:
    like: tiny_classifier
    tuned_by: null
    teacher: null
    detector: shrunk_detector
    network: {channels: [16, 16, 16], width: 24, dilations: [1, 2, 4]}

studies:
  autoencoder_seeds:  # is the paper's choice better than no autoencoder?
    model: bilstm
    space:
      network.depth: [16-8, none]
    seeds: [0, 1, 2]
    finalists: 0  # it only fills a table, so none is trained in full
    fixed: {training.epochs: 3, training.examples_per_epoch: 1600}

  detector_design:  # what narrower designs save, and what they lose
    model: detector
    objectives: f1_and_compute
    finalists: 0  # each would take as long as the detector
    space:
      network.channels: [[16, 32, 32, 48], [16, 16, 32, 32], [16, 32, 16, 32], [16, 16, 16, 32]]
    fixed: {training.epochs: 3}

  cnn_1d_ranking:  # how well brief trials rank designs, each of which is also trained in full
    model: cnn_1d
    seeds: [0, 1]
    finalists: 5
    space:
      training.learning_rate: [0.001, 0.004, 0.016]
      noise.share: [0, 0.5]
    fixed: {training.examples_per_epoch: 10000}

  cnn_1d_design:  # each design in full, scored on every develop patient
    model: cnn_1d
    seeds: [0, 1]
    folds: 2
    space:
      training.learning_rate: [0.001, 0.004]
      noise.share: [0, 0.5]

  cnn_1d_training:  # its winner trains cnn_1d_tuned
    model: cnn_1d
    sampler: tpe
    trials: 12
    pruning: true
    space:
      training.learning_rate: {low: 0.0005, high: 0.02, log: true}
      network.pool: [12, 36]
      noise.share: {low: 0.0, high: 0.8}
    fixed: {training.epochs: 3, training.examples_per_epoch: 4000}

  classifier_design:  # what the rewritten rhythms and the long context are worth
    model: classifier
    folds: 2  # cross-validate over the develop patients, in place of the validation records
    finalists: 0
    space:
      rewriting.share: [0, 0.5]
      network.dilations: [[1], [1, 2, 4, 8, 16]]
    fixed:
      training.epochs: 1
      training.examples_per_epoch: 4000
      training.validation_examples: 1200
      training.loader_workers: 0

  delineator_seeds:  # how far two trainings differ, and so what the next study can tell apart
    model: delineator
    folds: 2
    seeds: [0, 1, 2]
    finalists: 0
    space: {stretch: [0.15]}
    fixed: {training.epochs: 2, training.examples_per_epoch: 12000, training.validation_examples: 1000}

  delineator_design:  # what the width and the inverted beats are worth
    model: delineator
    folds: 2
    finalists: 0
    space:
      network.channels: [[16, 48, 48], [32, 40, 60]]
      inverted: [0, 0.5]
    fixed: {training.epochs: 2, training.examples_per_epoch: 12000, training.validation_examples: 1000}

releases:
  shrunk:  # what `tiny` is measured against
    detector: shrunk_detector
    classifier: shrunk_classifier
    budget: {flash_kb: 48, ram_kb: 16, million_instructions_per_s: 1.5}
