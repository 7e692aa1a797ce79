SHIPPED = PARAMS.release.roles
# The C library takes its QVAT's threshold from the first model that has fitted one.
QVAT = [name for name, model in PARAMS.models.items() if model.recipe == "qvat"][:1]
STREAMED = [name for role, name in SHIPPED.items() if role != "delineator"] + QVAT
EDGE_KEYS = {"data": {"splits"}, "evaluation": True, "release": True}


rule build_litert:
    input:
        data=databases(PARAMS.data.splits),
        exports=expand(rules.export_model.output, model=SHIPPED.values()),
    output:
        directory("results/litert"),
    log:
        "work/logs/build_litert.log",
    benchmark:
        "results/timings/build_litert.tsv"
    params:
        settings=PARAMS.model_dump_json(include=EDGE_KEYS),
    run:
        from beatforge.pipeline.export.edge import build_litert

        with logging_to(log[0]):
            build_litert(PARAMS, list(map(Path, input.exports)), DATA, Path(output[0]))


rule build_firmware:
    input:
        data=databases(["mitdb"]),
        exports=expand(rules.export_model.output, model=dict.fromkeys(STREAMED)),
    output:
        directory("results/firmware"),
    log:
        "work/logs/build_firmware.log",
    benchmark:
        "results/timings/build_firmware.tsv"
    params:
        settings=PARAMS.model_dump_json(include=EDGE_KEYS),
    run:
        from beatforge.pipeline.export.edge import build_firmware

        with logging_to(log[0]):
            build_firmware(PARAMS, list(map(Path, input.exports)), DATA, Path(output[0]))
