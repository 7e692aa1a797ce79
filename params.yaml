# Every setting of the pipeline. These values are the two-core rebuild; docs/settings.md explains
# the layout. workflow/presets/ holds the demo, the papers' own sizes, the search under a budget,
# and the ablations and further studies.
#
# A model with `like: other` gives only what differs from that one. The four anchors serve files
# that add a model with `<<:`, which `dvc exp run -S` cannot override reliably.

format: 1
seed: 0

data:
  simulated_minutes: null  # a length here replaces PhysioNet by the simulator, as in the demo
  noise_minutes:  # nstdb's noise records are split by time
    train: [0, 16]
    validation: [16, 20]
    test: [20, 30]
  splits:  # nothing is fitted, tuned or selected on a test list
    mitdb:
      train: 101 108 109 115 116 118 119 122 124 201 203 207 208 209 215 223 230 102 107
      validation: 106 112 114 205 220
      test: 100 103 105 111 113 117 121 123 200 202 210 212 213 214 219 221 222 228 231 232 233 234
      test_paced: 104 217
    svdb:
      train: 801 802 804 807 808 809 820 821 822 823 826 828 829 842 843 844 848 849 850 851 854 855
        857 860 861 862 863 866 868 869 872 873 874 875 879 880 881 884 885 886 890 891 892 893
      validation: 803 810 827 845 856 867 878 887
      test: 800 806 812 825 841 847 853 859 865 871 877 883 889
    ludb:
      train: 1 2 3 4 6 8 9 11 12 13 14 16 18 19 21 22 23 24 26 28 29 31 32 33 34 36 38 39 41 42 43
        44 46 48 49 51 52 53 54 56 58 59 61 62 63 64 66 68 69 71 72 73 74 76 78 79 81 82 83 84 86 88
        89 91 92 93 94 96 98 99 101 102 103 104 106 108 109 111 112 113 114 116 118 119 121 122 123
        124 126 128 129 131 132 133 134 136 138 139 141 142 143 144 146 148 149 151 152 153 154 156
        158 159 161 162 163 164 166 168 169 171 172 173 174 176 178 179 181 182 183 184 186 188 189
        191 192 193 194 196 198 199
      validation: 7 17 27 37 47 57 67 77 87 97 107 117 127 137 147 157 167 177 187 197
      test: 5 10 15 20 25 30 35 40 45 50 55 60 65 70 75 80 85 90 95 100 105 110 115 120 125 130 135
        140 145 150 155 160 165 170 175 180 185 190 195 200
    qtdb:
      train: sel102 sel103 sel104 sel117 sel123 sel14157 sel14172 sel15814 sel16273 sel16420
        sel16539 sel16773 sel16786 sel17453 sel213 sel223 sel230 sel231 sel30 sel301 sel306 sel307
        sel308 sel32 sel33 sel35 sel36 sel37 sel40 sel41 sel43 sel44 sel45 sel48 sel49 sel51 sel52
        sel803 sel820 sel821 sel847 sel853 sel871 sel883 sel891 sele0106 sele0107 sele0110 sele0114
        sele0116 sele0122 sele0124 sele0126 sele0136 sele0166 sele0203 sele0210 sele0211 sele0406
        sele0409 sele0509 sele0603 sele0604 sele0609 sele0612
      validation: sel116 sel16272 sel17152 sel233 sel310 sel39 sel47 sel811 sel873 sele0112 sele0133
        sele0405 sele0607
      test: sel100 sel114 sel14046 sel16265 sel16483 sel16795 sel221 sel232 sel302 sel31 sel34 sel38
        sel42 sel46 sel50 sel808 sel840 sel872 sele0104 sele0111 sele0121 sele0129 sele0170 sele0303
        sele0411 sele0606 sele0704
    nstdb:
      test: 118e24 118e18 118e12 118e06 118e00 118e_6 119e24 119e18 119e12 119e06 119e00 119e_6
    cudb:
      train: cu01 cu02 cu04 cu07 cu09 cu11 cu12 cu16 cu17 cu19 cu21 cu24 cu26 cu27 cu29 cu32 cu34
      validation: cu06 cu14 cu22 cu31
      test: cu03 cu08 cu13 cu18 cu23 cu28 cu33
    vfdb:
      train: 418 420 422 424 425 427 428 605 607 609 610 614
      validation: 423 430 612
      test: 421 426 602 611
    ltafdb:
      train: 01 03 06 07 11 12 13 16 17 19 21 22 23 24 28 32 33 34 37 39 42 43 44 47 49 51 53 54 56
        62 64 68 69 71 74 101 102 103 104 112 113 114 116 117 119 121 122 201 202 204 206 207 208
      validation: 08 18 26 38 48 58 72 111 118 203
      test: 00 05 10 15 20 25 30 35 45 55 60 65 70 75 100 105 110 115 120 200 205
    afdb:
      test: 00735 03665 04015 04043 04048 04126 04746 04908 04936 05091 05121 05261 06426 06453
        06995 07162 07859 07879 07910 08215 08219 08378 08405 08434 08455
    nsrdb:
      train: 16272 16273 16420 16539 16786 17052 17453 18177 19088 19093 19140 19830
      validation: 16773 18184
      test: 16265 16483 16795 19090
    challenge-2017:  # groups of strips, by the remainder of their number divided by 7
      train: 1 2 4 5
      validation: 6
      test: 3
    challenge-2015: {train: 2 3, validation: 4, test: 1}  # the same, divided by 5
    ecg-arrhythmia: {train: 1 2 4 5, validation: 6, test: 3}  # and by 7
  # own:  # your annotated WFDB records: see docs/own-data.md

models:
  detector: &detector  # our own QRS detector
    recipe: heatmap
    databases: {mitdb: 0.36, svdb: 0.27, ludb: 0.1, challenge-2017: 0.16, challenge-2015: 0.07,
      ecg-arrhythmia: 0.04}  # shares of the examples
    exclude: [mitdb/118, mitdb/119]  # the official noise stress records are built on these
    network:
      name: qrs_unet  # see docs/own-network.md; the other keys are its arguments
      channels: [16, 32, 32, 48]
      dilations: [1, 2, 4]
    training:
      epochs: 28
      examples_per_epoch: 32000  # windows of 11 s, each drawn and augmented afresh
      echoes: 3  # times each is learned from, since making one costs more than that
      validation_examples: 2000
      batch_size: 64
      optimizer: muon  # or adamw
      learning_rate: 0.02  # the peak of a one-cycle schedule
      weight_decay: 0.02
      patience: 20  # stop after this many epochs without a lower validation loss
      threads: 1  # for torch
      loader_workers: 0  # processes that make examples meanwhile; each takes a core
    noise:
      share: 0.78  # of the examples
      kinds: {em: 0.75, ma: 0.17, bw: 0.05, mains: 0.03}
      snr_db: [-5, 8]  # drawn uniformly
      artefacts: 0.2  # share of the examples with the bursts of a handheld device
    threshold: 0.3  # probability above which a peak of the heat map is a beat
    crowded_threshold: 0.6  # the same for a peak that splits an interval of the usual length
    gates:  # in points of F1, on validation records
      max_int8_loss: 0.2  # export fails beyond this
      min_f1: 99.5  # promotion is refused below this

  tiny_detector:  # for `releases.tiny`
    like: detector
    teacher: {model: detector, share: 0.5}  # of each target that is the teacher's answer
    network: {channels: [12, 8, 16, 24], dilations: [1, 2, 4]}  # won tiny_detector_design
    training: {epochs: 16, examples_per_epoch: 24000, echoes: 5, patience: null}
    gates: {max_int8_loss: 0.3}

  bilstm:  # autoencoder + BiLSTM (Insani and Wibowo 2024)
    recipe: denoising
    databases: {mitdb: 1}
    exclude: [mitdb/118, mitdb/119]
    network:
      name: autoencoder_bilstm
      depth: 16-8  # channels of the two encoder layers, or "none"
      units: 64
    training:
      epochs: 10
      examples_per_epoch: 3200  # windows of 4 s
      validation_examples: 640
      batch_size: 16
      optimizer: muon
      learning_rate: 0.01
      weight_decay: 0.01
      patience: 10
    noise:
      share: 1
      kinds: {bw: 0.5, ma: 0.5}
      snr_db: [0, 24]
    reconstruction_weight: 1  # of the autoencoder's error, beside the detection loss
    threshold: 0.5
    paper_snr_db: 12  # noise level of the per-sample scores; the paper states none
    other_snr_db: [6, 18]
    gates: {max_int8_loss: 0.3, min_f1: 97}

  qvat:  # variance analysis and adaptive threshold (Kurniawan et al. 2020)
    recipe: qvat
    databases: {mitdb: 1}
    exclude: [mitdb/118, mitdb/119]
    k_grid: [0.1, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6]  # the best on the training records wins
    search_back: false
    paper_records: 100 101 103 105 106 107 108 109 111 112 114 115 116 117 118 119 121 122 123 124
    paper_minutes: 5
    gates: {min_f1: 97}

  classifier: &classifier  # our own beat classifier
    recipe: sequence
    detector: detector  # whose beats it is scored on
    databases: {mitdb: 0.42, svdb: 0.48, ludb: 0.1}
    network:
      name: beat_sequence
      channels: [32, 32, 32]
      width: 48
      dilations: [1, 2, 4, 8, 16]
      dropout: 0.25  # of the shape features, which could learn the patients by heart
    training:
      epochs: 12
      examples_per_epoch: 8000  # strips of 96 beats
      echoes: 3
      validation_examples: 800
      batch_size: 16
      optimizer: muon
      learning_rate: 0.01
      weight_decay: 0.1
      patience: null  # keep the last weights: one patient sways the validation loss
      loader_workers: 0
    balancing:
      method: weighted  # none, undersample, time_shift or weighted
      power: 0.4  # weighted: a beat's weight is its class's count to the minus this
    rewriting:  # real beats, rearranged into other rhythms
      share: 0.5  # of the strips with a steady rhythm
      kinds: {atrial_ectopy: 0.25, fibrillation: 0.24, sinus_arrhythmia: 0.16, pacing: 0.07,
        ventricular_ectopy: 0.1, ventricular_run: 0.07, bundle_branch_block: 0.11}
    noise:
      share: 0.4
      kinds: {em: 0.4, ma: 0.3, bw: 0.25, mains: 0.05}
      snr_db: [4, 24]
      artefacts: 0.1
    gates: {max_int8_loss: 1.5, min_f1: 75}  # the mean F1 of S and V

  tiny_classifier:
    like: classifier
    teacher: {model: classifier, share: 0.5}
    detector: tiny_detector
    network:
      channels: [12, 12, 12]  # with the next two, won tiny_classifier_design
      width: 20
      dilations: [1]
      dropout: 0.15
    training: {epochs: 8, echoes: 4, weight_decay: 0.05}
    class_weights: {S: 2}  # in the loss; a stream hides the next beats, and so misses S beats
    gates: {max_int8_loss: 2, min_f1: 70}

  timing:  # our own model of fibrillation from intervals alone
    recipe: timing
    detector: detector
    databases: {ltafdb: 0.78, nsrdb: 0.12, mitdb: 0.04, svdb: 0.06}
    network: {name: interval_sequence, widths: [32], dilations: [1, 2, 4, 8, 16, 32]}
    training: {epochs: 8, examples_per_epoch: 16000, validation_examples: 2000, batch_size: 32,
      optimizer: muon, learning_rate: 0.01, weight_decay: 0.05, patience: null}  # runs of 256 beats
    faults: 0.3  # share of the examples with missed and false beats
    threshold: 0.5
    shortest_beats: 8  # of an episode, and of a break in one
    gates: {max_int8_loss: 0.5, min_f1: 90}  # by duration

  rhythm:  # our own model of each beat's rhythm, quality and final label
    recipe: rhythm
    detector: detector  # it learns from what these three give
    classifier: classifier
    timing: timing
    ventricular: ventricular  # has a say on V, in the test scores as in `analyze`
    # ltafdb and nsrdb have no signals: they lend their rhythms to the beats of the first three.
    databases: {mitdb: 0.2, svdb: 0.25, ludb: 0.05, ltafdb: 0.25, nsrdb: 0.03, challenge-2017: 0.22}
    network: {name: evidence_sequence, widths: [48, 32], dilations: [1, 2, 4, 8, 16]}
    training: {epochs: 6, examples_per_epoch: 3000, echoes: 6, validation_examples: 500,
      batch_size: 16, optimizer: muon, learning_rate: 0.01, weight_decay: 0.1, patience: null}
    balancing: {method: weighted, power: 0.4}
    rewriting:
      share: 0.5
      kinds: {atrial_ectopy: 0.19, supraventricular_run: 0.2, fibrillation: 0.14, pacing: 0.04,
        sinus_arrhythmia: 0.21, ventricular_ectopy: 0.08, ventricular_run: 0.09,
        bundle_branch_block: 0.05}
    noise:
      share: 0.5
      kinds: {em: 0.5, ma: 0.3, bw: 0.15, mains: 0.05}
      snr_db: [-6, 24]
      artefacts: 0.25
    doubt: 0.5  # share of the examples in which the classifier is made worse
    jitter: 0.15  # the size of the offsets that disguise a patient
    threshold: 0.5
    shortest_beats: 8
    timing_share: 0.5  # of the logit of fibrillation
    trusted_quality: 0.25  # below this, a beat that is not N is Q
    usable_quality: 0.08  # below this, four beats in a row are an unusable stretch
    # The mean F1 of S and V. Most false S beats are one patient's flutter, which is called a run.
    gates: {max_int8_loss: 2, min_f1: 60}

  strip:  # our own verdict on a short recording
    recipe: strip
    detector: detector  # it learns from what these four give
    classifier: classifier
    timing: timing
    rhythm: rhythm
    ventricular: ventricular
    databases: {challenge-2017: 0.8, ecg-arrhythmia: 0.15, mitdb: 0.04, ludb: 0.01}
    network: {name: beat_votes, channels: [24, 24, 24], width: 48, dilations: [1, 2, 4], dropout: 0.3}
    training: {epochs: 5, examples_per_epoch: 8000, validation_examples: 1500, batch_size: 32,
      optimizer: muon, learning_rate: 0.006, weight_decay: 0.2, patience: null}
    variants: 3  # of each handheld strip, the first of them as recorded
    jitter: 0.15  # the size of the offsets that disguise a strip
    balance: 0.2  # a strip's weight is its verdict's count to the minus this
    noise: {share: 0.5, kinds: {em: 0.3, ma: 0.4, bw: 0.3}, snr_db: [14, 30]}
    gates: {max_int8_loss: 1.5, min_f1: 80}  # the challenge's score

  ventricular:  # our own model of ventricular tachycardia and fibrillation
    recipe: ventricular
    detector: detector
    strip: strip  # its test scores are of the whole chain, as `analyze` runs it
    databases: {cudb: 0.22, vfdb: 0.22, mitdb: 0.13, svdb: 0.09, ludb: 0.01, challenge-2017: 0.1,
      challenge-2015: 0.19, ecg-arrhythmia: 0.04}
    network: {name: frame_sequence, channels: [16, 16, 24, 32], dilations: [1, 2, 4]}
    training: {epochs: 20, examples_per_epoch: 16000, echoes: 2, validation_examples: 2000,
      batch_size: 64, optimizer: muon, learning_rate: 0.01, weight_decay: 0.1, patience: null}
    noise: {share: 0.5, kinds: {em: 0.6, ma: 0.25, bw: 0.15}, snr_db: [-9, 15], artefacts: 0.2}
    threshold: 0.7
    shortest_s: 5  # of fibrillation or sustained tachycardia, and of a break in either
    gates: {max_int8_loss: 2, min_f1: 80}  # by duration

  cnn_1d: &cnn_1d  # normal against abnormal (Desiani et al.), on unseen patients
    recipe: segment
    detector: detector
    databases: {mitdb: 1}
    network: {name: cnn_1d, pool: 12}  # the paper's is pool 1
    training: {epochs: 4, examples_per_epoch: 40000, validation_examples: 4000, batch_size: 64,
      optimizer: muon, learning_rate: 0.004, weight_decay: 0.02, patience: 4}
    balancing: {method: none}
    jitter_s: 0.01  # training beats move by up to this, since detectors mark other points
    noise: {share: 0, kinds: {em: 1}, snr_db: [6, 24]}  # with the rate, won cnn_1d_design
    gates: {max_int8_loss: 3, min_f1: 0}  # the mean F1 of its classes

  cnn_1d_by_beat:  # the same under the paper's protocol
    like: cnn_1d
    by_beat: {test: 0.33, validation: 0.05}  # shares of the beats of all records; never released
    jitter_s: 0

  spectrogram:  # five classes from a picture of each beat (Kurniawan et al. 2023), on unseen patients
    recipe: spectrogram
    detector: qvat
    databases: {mitdb: 1}
    network: {name: spectrogram_cnn, image: [33, 40], classes: 5}  # the paper's is [258, 347]
    training: {epochs: 5, examples_per_epoch: 28000, validation_examples: 3600, batch_size: 80,
      optimizer: muon, learning_rate: 0.003, weight_decay: 0.15, patience: 5}
    balancing:
      method: time_shift
      per_class: 7129  # undersample and time_shift; by default, as many as the rarest class has
      shift_s: 0.02  # time_shift: copies move by up to this
    jitter_s: 0.02
    noise: {share: 0, kinds: {em: 1}, snr_db: [6, 24]}
    gates: {max_int8_loss: 5, min_f1: 0}

  spectrogram_balanced_first:  # the paper's protocol: copies of one beat land on both sides
    like: spectrogram
    by_beat: {test: 0.1, validation: 0.1, balance_first: true}
    training: {epochs: 14, patience: 14}
    jitter_s: 0.01

  delineator: &delineator  # our own wave delineator
    recipe: waves
    detector: detector
    rhythm: rhythm  # says where P waves are absent, in the test scores as in `analyze`
    databases: {ludb: 0.7, qtdb: 0.3}
    network:
      name: wave_unet
      channels: [16, 48, 48]
      dilations: [1, 2, 4]
      dropout: 0.1
    training:
      epochs: 10
      examples_per_epoch: 20000  # strips, of which two beats each are learned from
      echoes: 3
      validation_examples: 2000
      batch_size: 32
      optimizer: muon
      learning_rate: 0.01
      weight_decay: 0.1
      patience: null
    stretch: 0.15  # SD of the logarithm of the factor that each part of a beat is stretched by
    inverted: 0.5  # share of the beats that are learned upside down
    noise:
      share: 0.4
      kinds: {em: 0.35, ma: 0.35, bw: 0.3}
      snr_db: [8, 30]
    threshold: 0.4  # probability above which a P or T wave is there
    irregular_threshold: 0.7  # the same for a P wave in an irregular rhythm
    unconducted_threshold: 0.95  # and before a beat that is labelled V, F or Q
    faintest_p: 0.017  # RMS of a P wave, as the network sees it; this is 1% of the QRS complex
    gates: {max_int8_loss: 0.5, min_f1: 95}  # the mean F1 of the six boundaries

  convbilstm:  # labels each sample of a cycle (Nurmaini et al. 2021), on unseen patients
    recipe: cycles
    detector: detector  # unused: cycles are cut at reference P onsets
    databases: {qtdb: 1}
    records: sel16265 sel16272 sel16273 sel16420 sel16483 sel16539 sel16773 sel16786 sel16795
      sel17453
    wavelet: bior6.8
    shrinkage: hard  # or soft
    baseline: onset  # each cycle is measured from its first sample; or moving
    network: {name: conv_bilstm, filters: [8, 16, 32, 64], units: 32, bidirectional: true, classes: 7}
    training: {epochs: 2, examples_per_epoch: 7715, validation_examples: 400, batch_size: 16,
      optimizer: muon, learning_rate: 0.01, weight_decay: 0.01, patience: null}
    gates: {max_int8_loss: 1, min_f1: 0}  # the mean F1 of its classes

  convbilstm_by_beat:  # the paper's protocol
    like: convbilstm
    held_out: 0.1  # share of the cycles of all its records; never released
    network: {units: 64}
    training: {epochs: 8, weight_decay: 0.05}

studies:  # docs/studies.md explains the keys
  autoencoder_depth:  # Table 1 of Insani and Wibowo 2024
    model: bilstm
    space:  # every combination is tried; the keys are settings of the model
      network.depth: [128-64, 128-32, 128-16, 128-8, 128-4, 64-32, 64-16, 64-8, 64-4, 32-16, 32-8,
        32-4, 16-8, 16-4, 8-4, none]
    finalists: 0  # it only fills the table, so none is trained in full
    score_in_noise: false  # the paper scores samples, as the training loop does
    fixed:  # settings that differ from the model's in every trial
      training.epochs: 2
      training.examples_per_epoch: 1600

evaluation:
  detection:
    start_s: 0  # beats before this are not scored; WFDB's bxb uses 300
    nstdb_start_s: 300  # where the noise of the official stress records begins
    noise_kinds: [em, ma, bw, mains]
    snr_db: [12, 6, 0, -6]
    outside_prefix: sele  # the qtdb records from the European ST-T database
  classification:  # classifiers are scored on the same sets, and on these
    strips_s: [10, 30]  # the mitdb test records, cut into strips that are analysed alone
    also_without: 232  # holds three quarters of the test set's S beats
  firmware:
    emulated_s: 120  # of each mitdb test record, on the emulated Cortex-M4

release:
  detector: detector  # the model behind `beatforge.detect`
  classifier: classifier  # and the one that `beatforge.analyze` adds
  delineator: delineator  # and the one that marks its waves
  timing: timing  # the model behind `beatforge.analyze_rr`
  rhythm: rhythm  # these three give `beatforge.analyze` its rhythms, its quality and its verdict
  strip: strip
  ventricular: ventricular

releases:  # for small devices: each is a detector and a classifier, in results/release-<name>
  tiny:
    detector: tiny_detector
    classifier: tiny_classifier
    budget: {flash_kb: 48, ram_kb: 16, million_instructions_per_s: 1.5}  # of the C library

accelerator: auto  # cpu, cuda or mps; auto is cuda if there is one, and else cpu

cluster:
  gpus: 0  # 1 asks a scheduler for a GPU for each training job and trial
