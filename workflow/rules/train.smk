STUDIES = Path("results/studies")
TRIAL = "work/studies/{study}/trial-{index}.done"


def job_of(wildcards):
    return PARAMS.job(wildcards.model)


def final_job(wildcards):
    return tuned(job_of(wildcards), STUDIES)


def tuning_study(wildcards):
    study = job_of(wildcards).model.tuned_by
    return [STUDIES / study] if study else []


def settings_of(job):
    return job.model_dump_json() + "".join(outside_hashes(job))


def study_of(wildcards):
    return PARAMS.studies[wildcards.study]


def studied_job(wildcards):
    return PARAMS.studied_job(wildcards.study)


def study_cores(wildcards):
    return studied_job(wildcards).changed(study_of(wildcards).fixed).model.cores


def informing_trials(wildcards):
    study = study_of(wildcards)
    latest = study.informing(int(wildcards.index))[-study.parallel :]  # which wait for the rest
    return expand(TRIAL, study=wildcards.study, index=latest)


rule train_model:
    input:
        lambda wildcards: databases(job_of(wildcards).databases),
        tuning_study,
    output:
        training=directory("results/models/{model}/training"),
        checkpoints=directory("results/checkpoints/{model}"),
    log:
        "work/logs/train_{model}.log",
    benchmark:
        "results/timings/train_{model}.tsv"
    threads: lambda wildcards: job_of(wildcards).model.cores
    resources:
        gpu=PARAMS.cluster.gpus,
    params:
        settings=lambda wildcards: settings_of(job_of(wildcards)),
    run:
        from beatforge.pipeline.machine import note_processor
        from beatforge.pipeline.training.step import train

        note_processor(Path("results/timings"))
        with logging_to(log[0]):
            train(final_job(wildcards), DATA, Path("work/training"), *map(Path, output))


rule search_trial:
    input:
        lambda wildcards: databases(studied_job(wildcards).databases),
        informing_trials,
    output:
        touch(TRIAL),
    log:
        "work/logs/search_{study}_{index}.log",
    benchmark:
        "results/timings/trials/{study}_{index}.tsv"
    threads: study_cores
    resources:
        gpu=PARAMS.cluster.gpus,
    params:
        settings=lambda wildcards: settings_of(studied_job(wildcards)),
        study=lambda wildcards: study_of(wildcards).essence.model_dump_json(),
    run:
        from beatforge.pipeline.training.study import run_trial

        work, index = Path("work/studies", wildcards.study), int(wildcards.index)
        with logging_to(log[0]):
            run_trial(studied_job(wildcards), study_of(wildcards), DATA, work, index)


rule search_study:
    input:
        lambda wildcards: databases(studied_job(wildcards).databases),
        lambda wildcards: expand(
            TRIAL, study=wildcards.study, index=range(study_of(wildcards).count)
        ),
    output:
        trials=directory(STUDIES / "{study}"),
        journal="results/journals/{study}.log",
    log:
        "work/logs/search_{study}.log",
    benchmark:
        "results/timings/search_{study}.tsv"
    threads: study_cores
    params:
        settings=lambda wildcards: settings_of(studied_job(wildcards)),
        study=lambda wildcards: study_of(wildcards).model_dump_json(),
    run:
        from beatforge.pipeline.training.study import search

        work = Path("work/studies", wildcards.study)
        with logging_to(log[0]):
            search(studied_job(wildcards), study_of(wildcards), DATA, work, *map(Path, output))
