from beatforge.pipeline.data.fetch import RECEIPT

DATA = Path("data")
MIRROR = Path("work/simulated")


def databases(names):
    """Public ones are ancient: fetching the same verified files again changes nothing."""
    receipts = {name: DATA / name / RECEIPT for name in names}
    return [path if name in PARAMS.data.own else ancient(path) for name, path in receipts.items()]


def own_files(wildcards):
    from beatforge.pipeline.data.own import source_files

    return source_files(PARAMS.data.own[wildcards.own])


rule simulate_database:
    output:
        directory(MIRROR / "{database}"),
    log:
        "work/logs/simulate_{database}.log",
    params:
        records=lambda wildcards: PARAMS.data.records(wildcards.database, "all"),
        minutes=PARAMS.data.simulated_minutes,
    run:
        from beatforge.pipeline.data.simulator.mirror import write_mirror

        with logging_to(log[0]):
            write_mirror(wildcards.database, params.records, params.minutes, MIRROR)


rule fetch_database:
    input:
        rules.simulate_database.output if PARAMS.data.simulated else [],
    output:
        DATA / "{database}" / RECEIPT,
    log:
        "work/logs/fetch_{database}.log",
    params:
        records=lambda wildcards: PARAMS.data.records(wildcards.database, "all"),
    run:
        from beatforge.pipeline.data.fetch import fetch

        with logging_to(log[0]):
            fetch(wildcards.database, params.records, DATA, str(MIRROR) if input else "")


rule import_own:
    input:
        own_files,
    output:
        DATA / "{own}" / RECEIPT,
    log:
        "work/logs/import_{own}.log",
    params:
        settings=lambda wildcards: PARAMS.data.own[wildcards.own].model_dump_json(),
    run:
        from beatforge.pipeline.data.own import import_records

        with logging_to(log[0]):
            import_records(wildcards.own, PARAMS.data.own[wildcards.own], DATA)
