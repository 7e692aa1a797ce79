rule simulate_database:
    input:
        JOBS.inputs("simulate_database"),
    output:
        directory("work/simulated/{database}"),
    log:
        "work/logs/simulate_{database}.log",
    priority: JOBS.priority("simulate_database")
    shell:
        STEP


# The old receipt stays while this runs, so that files that are there need no network.
rule fetch_database:
    input:
        JOBS.inputs("fetch_database"),
    output:
        update("data/{database}/fetched.sha256"),
    log:
        "work/logs/fetch_{database}.log",
    priority: JOBS.priority("fetch_database")
    shell:
        STEP


rule import_own:
    input:
        JOBS.inputs("import_own"),
    output:
        "data/{own}/fetched.sha256",
    log:
        "work/logs/import_{own}.log",
    priority: JOBS.priority("import_own")
    shell:
        STEP


rule add_noise:
    input:
        JOBS.inputs("add_noise"),
    output:
        directory("data/noisy-sets/{name}"),
    log:
        "work/logs/add_noise_{name}.log",
    benchmark:
        "results/timings/data/add_noise_{name}.tsv"
    priority: JOBS.priority("add_noise")
    shell:
        STEP


rule segment_beats:
    input:
        JOBS.inputs("segment_beats"),
    output:
        directory("data/beat-tables/{name}"),
    log:
        "work/logs/segment_beats_{name}.log",
    benchmark:
        "results/timings/data/segment_beats_{name}.tsv"
    priority: JOBS.priority("segment_beats")
    shell:
        STEP


rule balance_classes:
    input:
        JOBS.inputs("balance_classes"),
    output:
        directory("data/balanced-beats/{name}"),
    log:
        "work/logs/balance_classes_{name}.log",
    benchmark:
        "results/timings/data/balance_classes_{name}.tsv"
    priority: JOBS.priority("balance_classes")
    shell:
        STEP
