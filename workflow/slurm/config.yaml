# For Snakemake 7. sbatch takes the partition, account and time limit from SBATCH_PARTITION, SBATCH_ACCOUNT and
# SBATCH_TIMELIMIT. With --wait, a job that Slurm kills is seen to fail, and no accounting database is needed.
cluster-sync: >-
  mkdir -p slurm-logs && sbatch --wait --job-name=spriss-{rule} --output=slurm-logs/%x-%j.log
  --cpus-per-task={threads} --mem={resources.mem_mb}M
  $([ {resources.gpu} -gt 0 ] && echo --gres=gpu:{resources.gpu})
jobs: 50
keep-going: true
latency-wait: 60
