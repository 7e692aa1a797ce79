"""ONNX, quantization and the release."""
