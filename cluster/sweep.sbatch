#!/usr/bin/env bash
# One sweep as a Slurm job array, a shard for each task. Number the tasks from 1, and give a folder and the sweep's options:
#
#   sbatch --array=1-64 cluster/sweep.sbatch shards --scheme dstfc --snr 4:1:9 --frames 2000000
#   uwb merge shards/*.csv --out all.csv
#
# A task that ran out of time goes on where it stopped. To submit only some again, say how many there are:
#
#   SHARDS=64 sbatch --array=7,31 cluster/sweep.sbatch shards ...
#
# Set UWB if the command is not on the nodes' PATH.

#SBATCH --job-name=uwb-sweep
#SBATCH --cpus-per-task=1
#SBATCH --mem=512M
#SBATCH --time=04:00:00

set -euo pipefail
folder=${1:?Give a folder for the shards, then the options of uwb sweep.}
shard=${SLURM_ARRAY_TASK_ID:?Submit this with sbatch --array=1-N.}
mkdir -p "$folder"
exec "${UWB:-uwb}" sweep "${@:2}" --shard "$shard/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" --threads "${SLURM_CPUS_PER_TASK:-1}" --out "$folder/$shard.csv"
