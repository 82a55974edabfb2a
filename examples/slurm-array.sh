#!/usr/bin/env bash
#SBATCH --job-name=accumulus
# Runs one part of a sum, a dot or an explore in each task of a Slurm job array:
#
#   sbatch --wait --array=1-8 slurm-array.sh parts explore a.npy b.npy --in e4m3
#   accumulus merge parts/*.part -o report.html
#
# The first argument is a folder that all nodes see. To repeat some tasks, keep the number of parts:
#
#   sbatch --array=3,7 --export=ALL,PARTS=8 slurm-array.sh parts explore a.npy b.npy --in e4m3
#
# Set ACCUMULUS where the command is not on the nodes' PATH.
set -euo pipefail

if [[ $# -lt 3 || -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
  echo "usage: sbatch --array=1-N slurm-array.sh FOLDER sum|dot|explore ARGUMENT..." >&2
  exit 2
fi
folder=$1
shift
parts=${PARTS:-$SLURM_ARRAY_TASK_COUNT}
part=$SLURM_ARRAY_TASK_ID
# An array may also count from 0.
if [[ -z ${PARTS:-} && $SLURM_ARRAY_TASK_MIN == 0 ]]; then part=$((part + 1)); fi

mkdir -p -- "$folder"
exec "${ACCUMULUS:-accumulus}" "$@" --shard "$part/$parts" --partial "$folder/$part-of-$parts.part"
