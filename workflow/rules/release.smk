LITERT = PLAN("build_litert")


rule build_litert:
    """Convert the shipped models to LiteRT, and score each runtime."""
    input:
        exports=LITERT.input("exports"),
        records=LITERT.input("records"),
        why_due=LITERT.why_due,
    output:
        directory("results/litert"),
    log:
        "work/logs/build_litert.log",
    priority: LITERT.priority
    params:
        job=JOB,
    shell:
        "{params.job} build_litert > {log} 2>&1"


FIRMWARE = PLAN("build_firmware")


rule build_firmware:
    """Generate the C library, and check it against Python on the host and an emulator."""
    input:
        exports=FIRMWARE.input("exports"),
        records=FIRMWARE.input("records"),
        why_due=FIRMWARE.why_due,
    output:
        directory("results/firmware"),
    log:
        "work/logs/build_firmware.log",
    priority: FIRMWARE.priority
    params:
        job=JOB,
    shell:
        "{params.job} build_firmware > {log} 2>&1"


RELEASE = PLAN("release")


rule release:
    """Join the exports, their edge builds, scores, documents and test vectors."""
    input:
        trainings=RELEASE.input("trainings"),  # the weights to fine-tune from
        exports=RELEASE.input("exports"),
        evaluations=RELEASE.input("evaluations"),
        builds=RELEASE.input("builds"),
        why_due=RELEASE.why_due,
    output:
        directory("results/release"),
    log:
        "work/logs/release.log",
    priority: RELEASE.priority
    params:
        job=JOB,
    shell:
        "{params.job} release > {log} 2>&1"


SMALL_BUILDS = PLAN("build_small")


rule build_small:
    """Make both edge builds of a small release, and hold them to its budget."""
    input:
        exports=SMALL_BUILDS.input("exports"),
        records=SMALL_BUILDS.input("records"),
        why_due=SMALL_BUILDS.why_due,
    output:
        directory("results/builds/{release}"),
    log:
        "work/logs/build_small_{release}.log",
    priority: SMALL_BUILDS.priority
    params:
        job=JOB,
    shell:
        "{params.job} build_small {wildcards.release} > {log} 2>&1"


SMALL_RELEASE = PLAN("release_small")


rule release_small:
    """Assemble a small release as the main one is."""
    input:
        trainings=SMALL_RELEASE.input("trainings"),
        exports=SMALL_RELEASE.input("exports"),
        evaluations=SMALL_RELEASE.input("evaluations"),
        builds=SMALL_RELEASE.input("builds"),
        plots=SMALL_RELEASE.input("plots"),  # of the studies under its budget, if it has any
        why_due=SMALL_RELEASE.why_due,
    output:
        directory("results/release-{release}"),
    log:
        "work/logs/release_small_{release}.log",
    priority: SMALL_RELEASE.priority
    params:
        job=JOB,
    shell:
        "{params.job} release_small {wildcards.release} > {log} 2>&1"


REPORT = PLAN("report")


rule report:
    """Write the pages of results, as HTML and as Markdown."""
    input:
        models=REPORT.input("models"),  # their exports and evaluations
        studies=REPORT.input("studies"),
        comparisons=REPORT.input("comparisons"),
        own=REPORT.input("own"),  # scores on the user's records
        releases=REPORT.input("releases"),
        why_due=REPORT.why_due,
    output:
        "results/report.html",
        "docs/results.md",
        [] if PARAMS.data.labels else directory("results/details"),
    log:
        "work/logs/report.log",
    priority: REPORT.priority
    params:
        job=JOB,
    shell:
        "{params.job} report > {log} 2>&1"


EXTRAS = PLAN("tabulate_extras")


rule tabulate_extras:
    """Write the tables of the ablations and studies that the presets add."""
    input:
        models=EXTRAS.input("models"),
        studies=EXTRAS.input("studies"),
        releases=EXTRAS.input("releases"),
        why_due=EXTRAS.why_due,
    output:
        "results/extras.md",
    log:
        "work/logs/tabulate_extras.log",
    priority: EXTRAS.priority
    params:
        job=JOB,
    shell:
        "{params.job} tabulate_extras > {log} 2>&1"
