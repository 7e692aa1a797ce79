rule evaluate_model:
    input:
        JOBS.inputs("evaluate_model"),
    output:
        directory("results/models/{model}/evaluation"),
    log:
        "work/logs/evaluate_{model}.log",
    benchmark:
        "results/timings/evaluate_{model}.tsv"
    priority: JOBS.priority("evaluate_model")
    shell:
        STEP


rule score_shipped:
    input:
        JOBS.inputs("score_shipped"),
    output:
        directory("results/own/{own}"),
    log:
        "work/logs/score_shipped_{own}.log",
    shell:
        STEP


rule compare_detectors:
    input:
        JOBS.inputs("compare_detectors"),
    output:
        directory("results/detection"),
    log:
        "work/logs/compare_detectors.log",
    shell:
        STEP


rule compare_classifiers:
    input:
        JOBS.inputs("compare_classifiers"),
    output:
        directory("results/classification"),
    log:
        "work/logs/compare_classifiers.log",
    shell:
        STEP


rule compare_delineators:
    input:
        JOBS.inputs("compare_delineators"),
    output:
        directory("results/delineation"),
    log:
        "work/logs/compare_delineators.log",
    shell:
        STEP
