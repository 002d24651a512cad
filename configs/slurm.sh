#!/usr/bin/env bash
# Eight shards of one batch: sbatch configs/slurm.sh. Submitted again, it goes on where it stopped.
#SBATCH --array=1-8
#SBATCH --cpus-per-task=16
#SBATCH --time=04:00:00
#SBATCH --signal=B:TERM@30

exec bayesjd batch config.json subjects/*.npy --out results/subjects \
  --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" --threads "$SLURM_CPUS_PER_TASK"
