rule release:
    input:
        exports=expand(rules.export_model.output, model=PARAMS.released),
        evaluations=expand(rules.evaluate_model.output, model=PARAMS.released),
    output:
        directory("results/release"),
    log:
        "work/logs/release.log",
    params:
        settings=PARAMS.model_dump_json(),
    run:
        from beatforge.pipeline.export.release import assemble

        exports = dict(zip(PARAMS.released, map(Path, input.exports)))
        evaluations = dict(zip(PARAMS.released, map(Path, input.evaluations)))
        with logging_to(log[0]):
            assemble(PARAMS, exports, evaluations, Path(output[0]))
