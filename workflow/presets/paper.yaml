# The sizes and budgets that the papers print. Meant for a GPU.
# The entries of the extras take effect with `--preset extras --preset paper`.

models:
  detector: &fed  # a GPU would wait for their examples
    training: {loader_workers: 1}
  classifier: *fed
  bilstm: &insani  # Insani and Wibowo 2024; an epoch is as long as 80% of mitdb
    training:
      epochs: 50
      examples_per_epoch: 17280
      batch_size: 256
      optimizer: adamw
      patience: 50
      loader_workers: 4
  bilstm_seed_1: *insani
  bilstm_seed_2: *insani
  cnn_1d: &desiani  # the paper gives no batch size or number of epochs
    network: {pool: 1}
    training: {epochs: 30, examples_per_epoch: 73330, optimizer: adamw, learning_rate: 0.001}
  cnn_1d_tuned: *desiani
  cnn_1d_by_beat: *desiani
  spectrogram: &kurniawan
    network: {image: [258, 347]}
    training:
      epochs: 100
      examples_per_epoch: 28515
      validation_examples: 800  # a megabyte each, held in memory
      optimizer: adamw
      learning_rate: 0.001
      patience: 100
      loader_workers: 4
  spectrogram_non_qrs: *kurniawan
  spectrogram_by_beat: *kurniawan
  spectrogram_balanced_first: *kurniawan
  spectrogram_first_beats: *kurniawan
  convbilstm: &nurmaini
    network: {units: 512}
    training: {epochs: 300, batch_size: 2, optimizer: adamw, learning_rate: 0.0001, weight_decay: 0}
  convbilstm_by_beat: *nurmaini
  convbilstm_soft_threshold: *nurmaini
  convbilstm_four_classes: *nurmaini
  convbilstm_no_convolutions: *nurmaini
  convbilstm_forward_only: *nurmaini
  convbilstm_mitdb: *nurmaini
  convbilstm_long_term: *nurmaini
  convbilstm_st_change: *nurmaini
  convbilstm_svdb: *nurmaini
  convbilstm_european_st_t: *nurmaini

studies:
  autoencoder_depth: &printed
    fixed: {training.epochs: 50, training.examples_per_epoch: 17280}
  autoencoder_seeds: *printed

cluster: {gpus: 1}
