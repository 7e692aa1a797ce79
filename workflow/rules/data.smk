from beatforge.pipeline.data.fetch import RECEIPT

DATA = Path("data")
MIRROR = Path("work/simulated")


def databases(names):
    """Ancient, because fetching the same verified files again changes nothing downstream."""
    return [ancient(DATA / name / RECEIPT) for name in names]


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
