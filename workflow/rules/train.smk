rule train_model:
    input:
        JOBS.inputs("train_model"),
    output:
        directory("results/models/{model}/training"),
        directory("results/checkpoints/{model}"),
    log:
        "work/logs/train_{model}.log",
    benchmark:
        "results/timings/train_{model}.tsv"
    priority: JOBS.priority("train_model")
    threads: JOBS.threads("train_model")
    resources:
        gpu=PARAMS.cluster.gpus,
    shell:
        STEP


rule search_trial:
    input:
        JOBS.inputs("search_trial"),
    output:
        "work/studies/{study}/trial-{index}.done",
    log:
        "work/logs/search_{study}_{index}.log",
    benchmark:
        "results/timings/trials/{study}_{index}.tsv"
    priority: JOBS.priority("search_trial")
    threads: JOBS.threads("search_trial")
    resources:
        gpu=PARAMS.cluster.gpus,
    shell:
        STEP


rule search_study:
    input:
        JOBS.inputs("search_study"),
    output:
        directory("results/studies/{study}"),
        "results/journals/{study}.log",
    log:
        "work/logs/search_{study}.log",
    benchmark:
        "results/timings/search_{study}.tsv"
    priority: JOBS.priority("search_study")
    threads: JOBS.threads("search_study")
    shell:
        STEP
