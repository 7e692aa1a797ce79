rule build_litert:
    input:
        JOBS.inputs("build_litert"),
    output:
        directory("results/litert"),
    log:
        "work/logs/build_litert.log",
    benchmark:
        "results/timings/build_litert.tsv"
    priority: JOBS.priority("build_litert")
    shell:
        STEP


rule build_firmware:
    input:
        JOBS.inputs("build_firmware"),
    output:
        directory("results/firmware"),
    log:
        "work/logs/build_firmware.log",
    benchmark:
        "results/timings/build_firmware.tsv"
    priority: JOBS.priority("build_firmware")
    shell:
        STEP
