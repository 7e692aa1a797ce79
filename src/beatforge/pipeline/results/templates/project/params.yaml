# Written by `beatforge init`. beatforge's docs/projects.md explains the keys.
format: 1
seed: 1

data:
  labels: {tables: {{ tables | quoted }}, splits: splits.csv{{ ", fs: %g" % fs if fs else "" }}}
  noise_minutes: {train: [0, 16], validation: [16, 20], test: [20, 30]}
  splits:
    nstdb: {}  # its noise alone
{% for name, records in (ours or {}).items() %}
    {{ name }}: {validation: {{ records }}}{{ "  # fine-tuning must not make it worse on these" if loop.first else "" }}
{% endfor %}

models:
  model:
    databases: {labelled: 1}
{% if task == "beat times" %}
    recipe: heatmap
    task: beatforge.pipeline.tasks.own_labels:BeatTimes
    start_from: shipped
    teacher: {model: shipped, share: 0.5}
    network: {name: qrs_unet, channels: {{ shipped.network.channels }}, dilations: {{ shipped.network.dilations }}}
    threshold: {{ shipped.threshold }}
    crowded_threshold: {{ shipped.crowded_threshold }}
    training: {epochs: 4, examples_per_epoch: 8000, validation_examples: 500, batch_size: 64,
      optimizer: adamw, learning_rate: 0.0003, weight_decay: 0}
    noise: {share: 0.6, kinds: {em: 0.7, ma: 0.2, bw: 0.1}, snr_db: [-5, 8], artefacts: 0.2}
    gates: {max_int8_loss: 0.2, min_f1: 0}
{% elif task == "beats" %}
    recipe: beats
    classes: {{ classes | quoted }}
    start_from: shipped
    starts_as: {{ starts_as | quoted }}  # the shipped class that each begins as
    network: {name: beat_sequence, channels: {{ shipped.network.channels }}, width: {{ shipped.network.width }},
      dilations: {{ shipped.network.dilations }}, dropout: {{ shipped.network.dropout }}}
    training: {epochs: 4, examples_per_epoch: 1500, validation_examples: 200, batch_size: 16,
      optimizer: adamw, learning_rate: {{ 0.0003 if starts_as | unique | list | length == classes | length else 0.002 }}, weight_decay: 0}
    balance: 0.4  # a beat is drawn by its class's count to the minus this
    noise: {share: 0.4, kinds: {em: 0.4, ma: 0.3, bw: 0.3}, snr_db: [6, 24]}
    gates: {max_int8_loss: 3, min_f1: 0}
{% else %}
    recipe: windows
    predicts: {{ predicts }}
    classes: {{ classes | quoted }}
    leads: {{ leads | quoted }}{{ "" if leads else "  # the usual one of each file" }}
    scale: {{ scale }}  # mv; or divided by the level of the window, or by a moving one
    window_s: {{ window_s }}
{% if task == "episodes" %}
    hop_s: {{ hop_s }}
    shortest_s: {{ shortest_s }}  # of an episode, and of a break in one
{% endif %}
{% if shipped %}
    start_from: shipped  # the ventricular model, which picks out such episodes already
    frozen: {{ frozen | quoted }}
    network: {name: window_cnn, channels: {{ shipped.network.channels }}, dilations: {{ shipped.network.dilations }}, dropout: 0, kernel: 20}
    training: {epochs: {{ epochs }}, examples_per_epoch: {{ examples }}, validation_examples: 1000, batch_size: 32,
      optimizer: adamw, learning_rate: {{ 0.003 if frozen else 0.001 }}, weight_decay: 0}
{% else %}
    network: {name: window_cnn, channels: [24, 32, 48, 56], dilations: [1, 2, 4], dropout: 0.1}
    training: {epochs: {{ epochs }}, examples_per_epoch: {{ examples }}, validation_examples: 1000, batch_size: 32,
      optimizer: muon, learning_rate: 0.02, weight_decay: {{ weight_decay }}, threads: 2}
{% endif %}
    balance: 0.2  # a window is drawn by its class's count to the minus this
    inverted: {{ 0 if leads[1:] else 0.5 if task == "episodes" else 0.2 }}  # share of the windows
    stretch: {{ 0.15 if task == "episodes" else 0.03 }}  # the most by which time is
    noise: {share: 0.4, kinds: {em: 0.3, ma: 0.4, bw: 0.3}, snr_db: [12, 30]}
    gates: {max_int8_loss: 10, min_f1: 0}  # in points of the mean F1, on validation patients
{% endif %}

release: {{ "{" }}{{ {"beats": "classifier", "beat times": "detector"}.get(task, "predictor") }}: model}
