"""The group test: list the candidates, count them in each sample, and test those counts. The Snakefile includes it."""


def tally_table(_) -> list:
    """The columns keep the names that `test_options` knows them by. One may be the sample's own."""
    rows = [
        {**one["covariates"], BY[1]: one["group"], "sample": one["name"], "fastq_1": f"{OUT}/tallies/{stem}.kff"}
        for stem, one in TESTED.items()
    ]
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def question_words(_) -> list:
    """Tallies have no threshold of their own, so even the default one has to be given."""
    return OPTIONS if STUDY["threshold"][0] in [word.split("=")[0] for word in OPTIONS] else OPTIONS + STUDY["threshold"]


rule group_test:
    input:
        sheet=f"{OUT}/tallies/samples.csv",
        tallies=[f"{OUT}/tallies/{stem}.kff" for stem in TESTED],
    output:
        hits=f"{OUT}/groups/hits.tsv",
        matrix=f"{OUT}/groups/matrix.tsv.gz",
        contigs=f"{OUT}/groups/contigs.fa",
        report=f"{OUT}/groups/report.html",
    log:
        f"{OUT}/logs/group_test.log",
    params:
        question=question_words,
        design=lambda _: BY + TEST_OPTIONS,
    threads: THREADS
    resources:
        mem_mb=MEM_MB,
        gpu=0,
    shell:
        "{SPRISS:q} diff --samples {input.sheet:q} {params.question:q} {params.design:q} -o {output.hits:q}"
        " --matrix {output.matrix:q} --contigs {output.contigs:q} --report {output.report:q}"
        " --threads {threads} --memory {resources.mem_mb}M --device cpu 2> {log:q}"


rule tally_dataset:
    input:
        lambda wildcards: declared(DATASETS[wildcards.dataset]["files"]),
        candidates=f"{OUT}/groups/candidates.kff",
    output:
        f"{OUT}/tallies/{{dataset}}.kff",
    log:
        f"{OUT}/logs/tally/{{dataset}}.log",
    params:
        files=lambda wildcards: DATASETS[wildcards.dataset]["files"],
        options=lambda _: STUDY["reading"],
        device="cuda" if GPUS else "cpu",
    threads: THREADS
    resources:
        mem_mb=MEM_MB,
        gpu=GPUS,
    shell:
        "{SPRISS:q} count --only {input.candidates:q} -o {output:q} {params.options:q} --threads {threads}"
        " --memory {resources.mem_mb}M --device {params.device} -- {params.files:q} 2> {log:q}"


rule candidates:
    input:
        [RESULTS[stem] for stem in TESTED],
    output:
        f"{OUT}/groups/candidates.kff",
    log:
        f"{OUT}/logs/candidates.log",
    threads: THREADS
    resources:
        mem_mb=MEM_MB,
        gpu=0,
    shell:
        "{SPRISS:q} combine union --counts inputs --min-count 2 -o {output:q} --threads {threads}"
        " --memory {resources.mem_mb}M -- {input:q} 2> {log:q}"


rule tally_sheet:
    input:
        declared([config["samples"]]),
    output:
        f"{OUT}/tallies/samples.csv",
    params:
        table=tally_table,
    run:
        write_sheet(output[0], params.table[0], params.table[1:])
