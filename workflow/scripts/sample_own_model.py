from assortium.experiments import paths
from assortium.experiments.running import run_step

run_step(
    snakemake,
    "assortium.experiments.steps.own_data:sample_own_model",
    source=snakemake.params.source,
    seed=int(snakemake.wildcards.seed),
    replication=int(snakemake.wildcards.replication),
    purpose=snakemake.wildcards.purpose,
    samples=int(snakemake.wildcards.samples),
    cutoff=paths.cutoff_of(snakemake.wildcards.cutoff),
    instance=snakemake.output.instance,
)
