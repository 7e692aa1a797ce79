# The whole graph in a few minutes, offline, on a few short simulated records.
# It adds a few of the extras, so that their code runs too, and drops the rest if they are there.

data:
  simulated_minutes: 3
  noise_minutes: {train: [0, 1.5], validation: [1.5, 2], test: [2, 3]}
  splits:
    mitdb: {train: 101 109 118 119 124 208 102, validation: 106 114, test: 100 111 212, test_paced: 217}
    svdb: {train: 801 802, validation: 803, test: 800}
    ludb: {train: 1 2 3 4, validation: 7, test: 5 10}
    qtdb: {train: sel16273 sel16420 sele0106, validation: sel16272, test: sel16265 sele0104}
    nstdb: {test: 118e06 118e00}
    cudb: {train: cu01 cu02, validation: cu06, test: cu03}
    vfdb: {train: 418, validation: 423, test: 421}
    ltafdb: {train: 01 03 06, validation: "08", test: "00"}
    afdb: {test: "04015"}
    nsrdb: {train: 16272, validation: 16773, test: 16265}
    challenge-2017: {train: 1 2 4 5, validation: 6, test: 3}
    challenge-2015: {train: 2, validation: 4, test: 1}
    ecg-arrhythmia: {train: 1 2, validation: 6, test: 3}

models:
  detector:
    training: {epochs: 3, examples_per_epoch: 640, validation_examples: 128, batch_size: 16, loader_workers: 0}
    gates: {max_int8_loss: 3, min_f1: 90}
  tiny_detector: null  # the small releases would double the demo's time
  shrunk_detector: null
  tiny_classifier: null
  shrunk_classifier: null
  bilstm_seed_1: null
  bilstm_seed_2: null
  bilstm:
    network: {units: 8}
    training: {epochs: 2, examples_per_epoch: 320, validation_examples: 32, batch_size: 4, learning_rate: 0.03}
    gates: {max_int8_loss: 5, min_f1: 50}
  qvat: &qvat
    k_grid: [0.2, 0.4]
    paper_records: 100 101 106
    paper_minutes: 1
  qvat_search_back: {<<: *qvat, like: qvat, search_back: true}
  classifier:
    training: {epochs: 2, examples_per_epoch: 120, validation_examples: 16, batch_size: 4, loader_workers: 0}
    gates: {max_int8_loss: 15, min_f1: 50}
  timing:
    training: {epochs: 2, examples_per_epoch: 400, validation_examples: 32, batch_size: 8}
    gates: {max_int8_loss: 10, min_f1: 50}
  rhythm:
    training: {epochs: 2, examples_per_epoch: 80, validation_examples: 16, batch_size: 8}
    gates: {max_int8_loss: 30, min_f1: 50}
  strip:
    training: {epochs: 2, examples_per_epoch: 240, validation_examples: 16, batch_size: 8}
    variants: 1
    gates: {max_int8_loss: 30, min_f1: 50}
  ventricular:
    training: {epochs: 2, examples_per_epoch: 640, validation_examples: 64, batch_size: 16}
    gates: {max_int8_loss: 10, min_f1: 50}
  cnn_1d: &published
    training: {epochs: 1, examples_per_epoch: 1600, validation_examples: 64, batch_size: 16}
    gates: {max_int8_loss: 30}
  cnn_1d_tuned: null
  cnn_1d_by_beat: *published
  spectrogram: &balanced
    <<: *published
    balancing: {per_class: 200}
  spectrogram_non_qrs:
    <<: *published
    like: spectrogram
    non_qrs: {k: 0.2, snr_db: 3}
    network: {classes: 6}
    balancing: {method: weighted, power: 0.5, per_class: null}
  spectrogram_by_beat:
    <<: *balanced
    like: spectrogram_balanced_first
    by_beat: {balance_first: false}
  spectrogram_balanced_first: *balanced
  spectrogram_first_beats: null
  delineator:
    training: {epochs: 2, examples_per_epoch: 400, validation_examples: 32, batch_size: 8}
    irregular_threshold: 0.5
    gates: {max_int8_loss: 5, min_f1: 80}
  convbilstm: &cycles
    records: sel16265 sel16272 sel16273 sel16420
    network: {units: 8}
    training: {epochs: 1, examples_per_epoch: 320, validation_examples: 16, batch_size: 4, learning_rate: 0.03}
    gates: {max_int8_loss: 10}
  convbilstm_by_beat: *cycles
  convbilstm_soft_threshold: null  # the other variants take the same steps
  convbilstm_four_classes: null
  convbilstm_no_convolutions: null
  convbilstm_forward_only: null
  convbilstm_mitdb: null
  convbilstm_long_term: null
  convbilstm_st_change: null
  convbilstm_svdb: null
  convbilstm_european_st_t: null

releases: {tiny: null, shrunk: null}
studies:
  tiny_detector_design: null
  tiny_classifier_design: null
  autoencoder_depth:
    space: {network.depth: [16-8, 8-4, none]}
    fixed: {training.epochs: 1, training.examples_per_epoch: 160}
  autoencoder_seeds: null
  detector_design: null
  cnn_1d_ranking: null
  cnn_1d_design: null
  cnn_1d_training: null
  classifier_design:
    model: classifier
    folds: 2
    finalists: 0
    space: {rewriting.share: [0.5], network.dilations: [[1]]}
    fixed: {training.epochs: 1, training.examples_per_epoch: 24, training.validation_examples: 16,
      training.loader_workers: 0}
  delineator_seeds: null
  delineator_design:
    model: delineator
    folds: null
    finalists: 1
    score_in_noise: false
    space: {network.channels: [[16, 32, 48]], inverted: [0.5]}
    fixed: {training.epochs: 1, training.examples_per_epoch: 32, training.validation_examples: 16}
evaluation:
  detection: {nstdb_start_s: 0, snr_db: [6, 0]}
  classification: {strips_s: [30], also_without: 212}
  firmware: {emulated_s: 20}
