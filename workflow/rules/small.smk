rule price_designs:
    input:
        JOBS.inputs("price_designs"),
    output:
        "work/designs/{release}.json",
    log:
        "work/logs/price_designs_{release}.log",
    benchmark:
        "results/timings/price_designs_{release}.tsv"
    priority: JOBS.priority("price_designs")
    shell:
        STEP


rule build_small:
    input:
        JOBS.inputs("build_small"),
    output:
        directory("results/builds/{release}"),
    log:
        "work/logs/build_small_{release}.log",
    benchmark:
        "results/timings/build_small_{release}.tsv"
    priority: JOBS.priority("build_small")
    shell:
        STEP


rule release_small:
    input:
        JOBS.inputs("release_small"),
    output:
        directory("results/release-{release}"),
    log:
        "work/logs/release_small_{release}.log",
    shell:
        STEP
