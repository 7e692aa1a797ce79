"""The kinds of ONNX operator that quantizing and lowering tell apart."""

MOVES = {"Reshape", "Transpose", "Slice", "Squeeze", "Unsqueeze", "Flatten", "Identity"}
ACTIVATIONS = {
    *("Relu", "Clip", "LeakyRelu", "Elu", "Selu", "Celu", "Gelu", "Mish", "Softplus", "Softsign"),
    *("Sigmoid", "HardSigmoid", "HardSwish", "Tanh", "Abs", "Neg"),
}
ELEMENTWISE = {*ACTIVATIONS, "Add", "Sub", "Mul", "Div"}
REDUCTIONS = {"ReduceMean", "ReduceMax", "GlobalAveragePool", "GlobalMaxPool"}
RECURRENT = {"GRU", "LSTM", "RNN"}
