"""Lightning training and Optuna studies."""
