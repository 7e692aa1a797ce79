rule release:
    input:
        exports=expand(rules.export_model.output, model=PARAMS.released),
        evaluations=expand(rules.evaluate_model.output, model=PARAMS.released),
        trainings=expand(rules.train_model.output.training, model=SHIPPED.values()),
        litert=rules.build_litert.output[0],
        firmware=rules.build_firmware.output[0],
    output:
        directory("results/release"),
    log:
        "work/logs/release.log",
    params:
        settings=PARAMS.model_dump_json(),
    run:
        from beatforge.pipeline.export.release import assemble

        evaluations = dict(zip(PARAMS.released, map(Path, input.evaluations)))
        trainings = dict(zip(SHIPPED.values(), map(Path, input.trainings)))
        with logging_to(log[0]):
            folders = map(Path, (input.litert, input.firmware, *output))
            assemble(PARAMS, list(map(Path, input.exports)), evaluations, trainings, *folders)


rule report:
    input:
        expand(rules.evaluate_model.output, model=MODELS),
        expand(rules.search_study.output.trials, study=PARAMS.studies),
        expand(rules.score_shipped.output, own=OWN_TESTS),
        rules.compare_detectors.output,
        rules.release.output,
        benchmarks=(
            [] if PARAMS.data.simulated else sorted(Path("benchmarks/results").glob("*.json"))
        ),
    output:
        "results/report.html",
        "docs/results.md",
    log:
        "work/logs/report.log",
    run:
        from beatforge.pipeline.results_page import write_report

        with logging_to(log[0]):
            write_report(
                PARAMS, Path("results"), [*map(Path, input.benchmarks)], *map(Path, output)
            )
