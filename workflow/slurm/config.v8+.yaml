# For Snakemake 8 and later, with snakemake-executor-plugin-slurm. The cluster's defaults give the partition, account and
# time limit, unless --default-resources sets slurm_partition, slurm_account and runtime.
executor: slurm
jobs: 50
keep-going: true
latency-wait: 60
