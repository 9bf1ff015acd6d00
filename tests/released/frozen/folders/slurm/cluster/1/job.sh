#!/bin/bash
#SBATCH --job-name=kato-form
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --mem=2048M
#SBATCH --time=01:00:00
#SBATCH --output=task-0.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@120

task=0
# A warning that comes before kato-form can catch it must not end the job.
trap '' USR1
set -e
cd @FOLDER@/slurm/cluster/1
exec >>"task-$task.log" 2>&1
# What to compute is in plan.json.
exec @PYTHON@ -m kato_form job . --task "$task" --elapsed "$SECONDS"
