rule evaluate_model:
    input:
        data=databases(PARAMS.data.databases),
        export=rules.export_model.output[0],
        detector=lambda wildcards: expand(
            rules.export_model.output, model=job_of(wildcards).model.detector or wildcards.model
        ),
    output:
        directory("results/models/{model}/evaluation"),
    log:
        "work/logs/evaluate_{model}.log",
    benchmark:
        "results/timings/evaluate_{model}.tsv"
    params:
        settings=PARAMS.evaluation.model_dump_json(exclude={"firmware"}),
    run:
        from beatforge.pipeline.evaluation.step import evaluate

        with logging_to(log[0]):
            folders = map(Path, (input.export, *input.detector, *output))
            evaluate(final_job(wildcards), PARAMS, DATA, *folders)


rule score_shipped:
    input:
        rules.import_own.output,
    output:
        directory("results/own/{own}"),
    log:
        "work/logs/score_shipped_{own}.log",
    params:
        records=lambda wildcards: PARAMS.data.records(wildcards.own, "test"),
        models=lambda _: fingerprint(str(load_release().manifest)),
    run:
        from beatforge.pipeline.evaluation.own import score_shipped

        with logging_to(log[0]):
            score_shipped(wildcards.own, PARAMS.data, DATA, Path(output[0]))


rule compare_detectors:
    input:
        expand(rules.evaluate_model.output, model=DETECTORS),
    output:
        directory("results/detection"),
    log:
        "work/logs/compare_detectors.log",
    run:
        from beatforge.pipeline.evaluation.detectors import compare_detectors

        with logging_to(log[0]):
            evaluations = dict(zip(DETECTORS, map(Path, input)))
            compare_detectors(evaluations, PARAMS.data.simulated, Path(output[0]))


rule compare_classifiers:
    input:
        expand(rules.evaluate_model.output, model=CLASSIFIERS),
    output:
        directory("results/classification"),
    log:
        "work/logs/compare_classifiers.log",
    run:
        from beatforge.pipeline.evaluation.classifiers import compare_classifiers

        with logging_to(log[0]):
            evaluations = dict(zip(CLASSIFIERS, map(Path, input)))
            compare_classifiers(evaluations, PARAMS.data.simulated, Path(output[0]))


rule compare_delineators:
    input:
        expand(rules.evaluate_model.output, model=DELINEATORS),
    output:
        directory("results/delineation"),
    log:
        "work/logs/compare_delineators.log",
    run:
        from beatforge.pipeline.evaluation.delineators import compare_delineators

        with logging_to(log[0]):
            evaluations = dict(zip(DELINEATORS, map(Path, input)))
            compare_delineators(evaluations, PARAMS.data.simulated, Path(output[0]))
