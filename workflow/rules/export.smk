rule export_model:
    input:
        data=lambda wildcards: databases(job_of(wildcards).databases),
        training=rules.train_model.output.training,
    output:
        directory("results/models/{model}/export"),
    log:
        "work/logs/export_{model}.log",
    benchmark:
        "results/timings/export_{model}.tsv"
    run:
        from beatforge.pipeline.export.step import export

        with logging_to(log[0]):
            export(final_job(wildcards), DATA, Path(input.training), Path(output[0]))
