TRAIN = PLAN("train_model")


rule train_model:
    """Fit one model on its training records. A killed job goes on from its last epoch."""
    input:
        records=TRAIN.input("records"),
        sets=TRAIN.input("sets"),  # noise, and tables of beats
        built_on=TRAIN.input("built_on"),  # exports of its teacher, and of the models that it runs behind
        winner=TRAIN.input("winner"),  # of the study that it is tuned by
        why_due=TRAIN.why_due,
    output:
        directory("results/models/{model}/training"),
        directory("results/checkpoints/{model}"),
    log:
        "work/logs/train_model_{model}.log",
    priority: TRAIN.priority
    threads: TRAIN.threads
    resources:
        gpu=PARAMS.cluster.gpus,
    params:
        job=JOB,
    shell:
        "{params.job} train_model {wildcards.model} > {log} 2>&1"


EXPORT = PLAN("export_model")


rule export_model:
    """Write a model as float and int8 ONNX, and check its gates on validation records."""
    input:
        training=EXPORT.input("training"),
        records=EXPORT.input("records"),
        sets=EXPORT.input("sets"),
        built_on=EXPORT.input("built_on"),
        winner=EXPORT.input("winner"),
        why_due=EXPORT.why_due,
    output:
        directory("results/models/{model}/export"),
    log:
        "work/logs/export_model_{model}.log",
    priority: EXPORT.priority
    params:
        job=JOB,
    shell:
        "{params.job} export_model {wildcards.model} > {log} 2>&1"


EVALUATE = PLAN("evaluate_model")


rule evaluate_model:
    """Score an exported model on the test records, clean and in noise."""
    input:
        exports=EVALUATE.input("exports"),  # its own, and its detector's
        records=EVALUATE.input("records"),
        sets=EVALUATE.input("sets"),
        built_on=EVALUATE.input("built_on"),
        winner=EVALUATE.input("winner"),
        why_due=EVALUATE.why_due,
    output:
        directory("results/models/{model}/evaluation"),
    log:
        "work/logs/evaluate_model_{model}.log",
    priority: EVALUATE.priority
    params:
        job=JOB,
    shell:
        "{params.job} evaluate_model {wildcards.model} > {log} 2>&1"


COMPARE = PLAN("compare")


rule compare:
    """Put the scores of the models of one task side by side."""
    input:
        evaluations=COMPARE.input("evaluations"),
        why_due=COMPARE.why_due,
    output:
        directory("results/{comparison}"),
    log:
        "work/logs/compare_{comparison}.log",
    priority: COMPARE.priority
    params:
        job=JOB,
    shell:
        "{params.job} compare {wildcards.comparison} > {log} 2>&1"


SHIPPED = PLAN("score_shipped")


rule score_shipped:
    """Score the package's models on the user's own test records."""
    input:
        records=SHIPPED.input("records"),
        why_due=SHIPPED.why_due,
    output:
        directory("results/own/{own}"),
    log:
        "work/logs/score_shipped_{own}.log",
    priority: SHIPPED.priority
    params:
        job=JOB,
    shell:
        "{params.job} score_shipped {wildcards.own} > {log} 2>&1"
