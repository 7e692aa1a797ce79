# The sizes and budgets that the papers print. Meant for a GPU.

models:
  bilstm:  # Insani and Wibowo 2024; an epoch is as long as 80% of mitdb
    training:
      epochs: 50
      examples_per_epoch: 17280
      batch_size: 256
      optimizer: adamw
      patience: 50
      loader_workers: 4

studies:
  autoencoder_depth:
    fixed: {training.epochs: 50, training.examples_per_epoch: 17280}
