"""One function a rule. Only here do systems, training, export and scoring meet."""
