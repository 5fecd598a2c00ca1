#!/usr/bin/env bash
# sbatch cluster/slurm.sbatch --spec cluster/sweeps/first.toml --out results
# The arguments go to `fairtt-dist sweep`. fairtt-dist and ray must be on PATH on every node.
# After the time limit or a preemption, the same submission runs what is missing.
#SBATCH --job-name=fairtt
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --signal=B:TERM@60
set -euo pipefail

# Other users share these nodes' network.
RAY_AUTH_TOKEN=$(python3 -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
# Ray leaves files that would stop the node's next user.
export RAY_TMPDIR=/tmp/ray-$SLURM_JOB_ID

head=$(scontrol show hostnames "$SLURM_JOB_NODELIST" | head -n 1)
port=$((20000 + SLURM_JOB_ID % 10000))
cpus=$SLURM_CPUS_PER_TASK

# The driver runs in this script, on the first node, and keeps one of its cores.
ray start --head --port="$port" --num-cpus=$((cpus - 1)) --include-dashboard=false
# In some versions of Slurm, srun does not inherit --cpus-per-task.
if ((SLURM_JOB_NUM_NODES > 1)); then
  others=$((SLURM_JOB_NUM_NODES - 1))
  srun --nodes="$others" --ntasks="$others" --cpus-per-task="$cpus" --exclude="$head" --no-kill \
    ray start --address="$head:$port" --num-cpus="$cpus" --block &
fi
exec fairtt-dist sweep --address "$head:$port" --wait 600 "$@"
