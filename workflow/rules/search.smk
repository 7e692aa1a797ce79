PRICE = PLAN("price_designs")


rule price_designs:
    """Predict the flash, RAM and instructions of each design in a budget's studies."""
    input:
        why_due=PRICE.why_due,
    output:
        "work/designs/{release}.json",
    log:
        "work/logs/price_designs_{release}.log",
    priority: PRICE.priority
    params:
        job=JOB,
    shell:
        "{params.job} price_designs {wildcards.release} > {log} 2>&1"


TRIAL = PLAN("search_trial")


rule search_trial:
    """Train and score one trial, and add it to its study's Optuna journal."""
    input:
        records=TRIAL.input("records"),
        sets=TRIAL.input("sets"),  # noise, and tables of beats
        built_on=TRIAL.input("built_on"),  # exports of its teacher, and of the models that it runs behind
        budget=TRIAL.input("budget"),  # the prices, and the studies that have taken their share
        trials=TRIAL.input("trials"),  # the earlier ones that it learns from
        why_due=TRIAL.why_due,
    output:
        "work/studies/{study}/trial-{index}.done",
    log:
        "work/logs/search_trial_{study}_{index}.log",
    priority: TRIAL.priority
    threads: TRIAL.threads
    resources:
        gpu=PARAMS.cluster.gpus,
    params:
        job=JOB,
    shell:
        "{params.job} search_trial {wildcards.study} {wildcards.index} > {log} 2>&1"


FINAL = PLAN("search_final")


rule search_final:
    """Train the model's present settings, or one of the best trials, in full."""
    input:
        records=FINAL.input("records"),
        sets=FINAL.input("sets"),
        built_on=FINAL.input("built_on"),
        budget=FINAL.input("budget"),
        trials=FINAL.input("trials"),
        why_due=FINAL.why_due,
    output:
        "work/studies/{study}/final-{index}.json",
    log:
        "work/logs/search_final_{study}_{index}.log",
    priority: FINAL.priority
    threads: FINAL.threads
    resources:
        gpu=PARAMS.cluster.gpus,
    params:
        job=JOB,
    shell:
        "{params.job} search_final {wildcards.study} {wildcards.index} > {log} 2>&1"


STUDY = PLAN("search_study")


rule search_study:
    """Tabulate the trials of a study, and pick its winner."""
    input:
        records=STUDY.input("records"),
        sets=STUDY.input("sets"),
        built_on=STUDY.input("built_on"),
        budget=STUDY.input("budget"),
        trials=STUDY.input("trials"),  # and its finals
        why_due=STUDY.why_due,
    output:
        "results/studies/{study}/winner.json",
        "results/studies/{study}/trials.csv",
        "results/studies/{study}/runs.csv",
        "results/studies/{study}/finals.csv",
        "results/studies/{study}/importance.csv",
        "results/journals/{study}.log",
    log:
        "work/logs/search_study_{study}.log",
    priority: STUDY.priority
    threads: STUDY.threads
    params:
        job=JOB,
    shell:
        "{params.job} search_study {wildcards.study} > {log} 2>&1"


PLOT = PLAN("plot_study")


rule plot_study:
    """Draw the trials of a study, their Pareto front and the importance of each setting."""
    input:
        study=PLOT.input("study"),
        why_due=PLOT.why_due,
    output:
        "results/studies/{study}/trials.png",
        "results/studies/{study}/pareto.png",
        "results/studies/{study}/importance.png",
    log:
        "work/logs/plot_study_{study}.log",
    priority: PLOT.priority
    params:
        job=JOB,
    shell:
        "{params.job} plot_study {wildcards.study} > {log} 2>&1"
