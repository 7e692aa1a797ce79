rule evaluate_model:
    input:
        data=databases(PARAMS.data.splits),
        export=rules.export_model.output[0],
    output:
        directory("results/models/{model}/evaluation"),
    log:
        "work/logs/evaluate_{model}.log",
    benchmark:
        "results/timings/evaluate_{model}.tsv"
    params:
        settings=PARAMS.evaluation.detection.model_dump_json(),
    run:
        from beatforge.pipeline.evaluation.step import evaluate

        with logging_to(log[0]):
            job = job_of(wildcards)
            evaluate(job, PARAMS.evaluation, DATA, Path(input.export), Path(output[0]))


rule compare_detectors:
    input:
        expand(rules.evaluate_model.output, model=MODELS),
    output:
        directory("results/detection"),
    log:
        "work/logs/compare_detectors.log",
    run:
        from beatforge.pipeline.evaluation.step import compare_detectors

        with logging_to(log[0]):
            evaluations = dict(zip(MODELS, map(Path, input)))
            compare_detectors(evaluations, PARAMS.data.simulated, Path(output[0]))
