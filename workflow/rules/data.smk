SIMULATE = PLAN("simulate_database")


rule simulate_database:
    """Write simulated records in the layout of a PhysioNet database."""
    input:
        why_due=SIMULATE.why_due,
    output:
        directory("work/simulated/{database}"),
    log:
        "work/logs/simulate_database_{database}.log",
    priority: SIMULATE.priority
    params:
        job=JOB,
    shell:
        "{params.job} simulate_database {wildcards.database} > {log} 2>&1"


FETCH = PLAN("fetch_database")


rule fetch_database:
    """Fetch the records that data.splits names, and check their SHA-256 sums."""
    input:
        mirror=FETCH.input("mirror"),  # in a simulated run
        why_due=FETCH.why_due,
    output:
        update("data/{database}/fetched.sha256"),
    log:
        "work/logs/fetch_database_{database}.log",
    priority: FETCH.priority
    params:
        job=JOB,
    shell:
        "{params.job} fetch_database {wildcards.database} > {log} 2>&1"


IMPORT = PLAN("import_own")


rule import_own:
    """Copy the chosen leads and the marks of the user's own WFDB records."""
    input:
        why_due=IMPORT.why_due,
    output:
        update("data/{own}/fetched.sha256"),
    log:
        "work/logs/import_own_{own}.log",
    priority: IMPORT.priority
    params:
        job=JOB,
    shell:
        "{params.job} import_own {wildcards.own} > {log} 2>&1"


LABELS = PLAN("import_labels")


rule import_labels:
    """Copy the recordings that a project's tables of labels name, with those labels."""
    input:
        why_due=LABELS.why_due,
    output:
        update("data/{labelled}/fetched.sha256"),
    log:
        "work/logs/import_labels_{labelled}.log",
    priority: LABELS.priority
    params:
        job=JOB,
    shell:
        "{params.job} import_labels {wildcards.labelled} > {log} 2>&1"


NOISE = PLAN("add_noise")


rule add_noise:
    """Cut one split's minutes out of NSTDB's noise, or add that noise to records."""
    input:
        records=NOISE.input("records"),
        sets=NOISE.input("sets"),  # the cut noise
        why_due=NOISE.why_due,
    output:
        directory("data/noisy-sets/{name}"),
    log:
        "work/logs/add_noise_{name}.log",
    priority: NOISE.priority
    params:
        job=JOB,
    shell:
        "{params.job} add_noise {wildcards.name} > {log} 2>&1"


SEGMENT = PLAN("segment_beats")


rule segment_beats:
    """Tabulate the annotated beats of records, each with its split and its class."""
    input:
        records=SEGMENT.input("records"),
        sets=SEGMENT.input("sets"),  # noisy records, for examples of what is no beat
        why_due=SEGMENT.why_due,
    output:
        directory("data/beat-tables/{name}"),
    log:
        "work/logs/segment_beats_{name}.log",
    priority: SEGMENT.priority
    params:
        job=JOB,
    shell:
        "{params.job} segment_beats {wildcards.name} > {log} 2>&1"


BALANCE = PLAN("balance_classes")


rule balance_classes:
    """Even out the classes of the training beats."""
    input:
        sets=BALANCE.input("sets"),  # the table of beats
        why_due=BALANCE.why_due,
    output:
        directory("data/balanced-beats/{name}"),
    log:
        "work/logs/balance_classes_{name}.log",
    priority: BALANCE.priority
    params:
        job=JOB,
    shell:
        "{params.job} balance_classes {wildcards.name} > {log} 2>&1"
