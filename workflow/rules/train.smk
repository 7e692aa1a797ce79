def job_of(wildcards):
    return PARAMS.job(wildcards.model)


def studied_job(wildcards):
    return PARAMS.job(PARAMS.studies[wildcards.study].model)


def study_cores(wildcards):
    return studied_job(wildcards).changed(PARAMS.studies[wildcards.study].fixed).model.cores


rule train_model:
    input:
        lambda wildcards: databases(job_of(wildcards).databases),
    output:
        training=directory("results/models/{model}/training"),
        checkpoints=directory("results/checkpoints/{model}"),
    log:
        "work/logs/train_{model}.log",
    benchmark:
        "results/timings/train_{model}.tsv"
    threads: lambda wildcards: job_of(wildcards).model.cores
    params:
        settings=lambda wildcards: job_of(wildcards).model_dump_json(),
    run:
        from beatforge.pipeline.training.step import train

        with logging_to(log[0]):
            train(job_of(wildcards), DATA, Path("work/training"), *map(Path, output))


rule search_study:
    input:
        lambda wildcards: databases(studied_job(wildcards).databases),
    output:
        trials=directory("results/studies/{study}"),
        journal="results/journals/{study}.log",
    log:
        "work/logs/search_{study}.log",
    benchmark:
        "results/timings/search_{study}.tsv"
    threads: study_cores
    params:
        settings=lambda wildcards: studied_job(wildcards).model_dump_json(),
        study=lambda wildcards: PARAMS.studies[wildcards.study].model_dump_json(),
    run:
        from beatforge.pipeline.training.study import search

        study, work = PARAMS.studies[wildcards.study], Path("work/studies", wildcards.study)
        with logging_to(log[0]):
            search(studied_job(wildcards), study, DATA, work, *map(Path, output))
