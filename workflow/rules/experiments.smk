rule method_runs:
    """Every method's scores and times on one set, and the identity of Appendix A."""
    input:
        dataset=rules.dataset.output[0],
    output:
        performance=f"{RESULTS}/runs/{{dataset}}/performance.csv",
        identity=f"{RESULTS}/runs/{{dataset}}/identity.csv",
    log:
        f"{RESULTS}/logs/method_runs/{{dataset}}.log",
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory_mb,
        runtime=minutes(30),
    params:
        seed=config["seed"],
        methods=config["methods"],
        runs=config["performance"]["runs"],
        code=code_of("experiments.performance", "experiments.identity", "jobs.run_files", *plan.method_modules),
    script:
        "../scripts/method_runs.py"


rule default_answers:
    """The library's own p-value and estimate of K for one set."""
    input:
        dataset=rules.dataset.output[0],
    output:
        f"{RESULTS}/runs/{{dataset}}/defaults.csv",
    log:
        f"{RESULTS}/logs/default_answers/{{dataset}}.log",
    priority: 3
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory_mb,
        runtime=minutes(30),
    params:
        seed=config["seed"],
        k_max=lambda wildcards: plan.k_max(wildcards.dataset),
        resamples=config["defaults"]["resamples"],
        code=code_of("experiments.defaults", "jobs.run_files"),
    script:
        "../scripts/default_answers.py"


rule pvalue_searches:
    """One chunk of a set's p-value searches. A set with no label is searched at the library's estimate of K."""
    input:
        dataset=rules.dataset.output[0],
        estimate=lambda wildcards: plan.estimate_file(wildcards.dataset),
    output:
        f"{RESULTS}/runs/{{dataset}}/pvalues.{{chunk}}-of-{{chunks}}.csv",
    log:
        f"{RESULTS}/logs/pvalue_searches/{{dataset}}.{{chunk}}-of-{{chunks}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory_mb,
        runtime=minutes(30),
    params:
        seed=config["seed"],
        design=plan.design("pvalues"),
        code=code_of("experiments.pvalues", "jobs.run_files"),
    script:
        "../scripts/pvalue_searches.py"


rule curve_searches:
    """One chunk of the searches at every K, for Gap*, BIC and BKPlot."""
    input:
        dataset=rules.dataset.output[0],
    output:
        f"{RESULTS}/runs/{{dataset}}/cluster_number.{{chunk}}-of-{{chunks}}.csv",
    log:
        f"{RESULTS}/logs/curve_searches/{{dataset}}.{{chunk}}-of-{{chunks}}.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory_mb,
        runtime=minutes(30),
    params:
        seed=config["seed"],
        design=plan.design("cluster_number"),
        k_max=lambda wildcards: plan.k_max(wildcards.dataset),
        code=code_of("experiments.cluster_number", "jobs.run_files"),
    script:
        "../scripts/curve_searches.py"


rule numerical_runs:
    """Appendix D on one numerical set."""
    input:
        dataset=rules.dataset.output[0],
    output:
        f"{RESULTS}/runs/{{dataset}}/numerical.csv",
    log:
        f"{RESULTS}/logs/numerical_runs/{{dataset}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory_mb,
        runtime=minutes(15),
    params:
        seed=config["seed"],
        runs=config["numerical"]["runs"],
        code=code_of("experiments.numerical", "jobs.run_files"),
    script:
        "../scripts/numerical_runs.py"
