"""The autoencoder + BiLSTM (Insani and Wibowo 2024)."""
