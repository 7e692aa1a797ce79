rule release:
    input:
        JOBS.inputs("release"),
    output:
        directory("results/release"),
    log:
        "work/logs/release.log",
    shell:
        STEP


rule report:
    input:
        JOBS.inputs("report"),
    output:
        "results/report.html",
        "docs/results.md",
        directory("results/live"),
    log:
        "work/logs/report.log",
    shell:
        STEP
