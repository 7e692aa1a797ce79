rule export_model:
    input:
        JOBS.inputs("export_model"),
    output:
        directory("results/models/{model}/export"),
    log:
        "work/logs/export_{model}.log",
    benchmark:
        "results/timings/export_{model}.tsv"
    priority: JOBS.priority("export_model")
    shell:
        STEP
