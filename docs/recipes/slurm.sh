#!/bin/sh
# Submits a sweep as a Slurm array of 8 shards, and a job that merges them once
# all have ended well. Run it again to resume shards that hit their time limit.
# Usage: sh slurm.sh three-state two-choices --n 1e3..1e9
set -eu
array=$(sbatch --parsable --array=1-8 --cpus-per-task=1 --job-name=sweep /dev/stdin "$@" <<'JOB'
#!/bin/sh
exec analyze sweep "$@" --jobs 1 --shard "$SLURM_ARRAY_TASK_ID/8" -o "part-$SLURM_ARRAY_TASK_ID.jsonl"
JOB
)
sbatch --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes --job-name=merge \
  --wrap 'analyze merge part-[1-8].jsonl -o sweep.jsonl -o sweep.csv'
