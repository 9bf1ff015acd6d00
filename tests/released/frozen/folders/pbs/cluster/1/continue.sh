#!/bin/bash
#PBS -S /bin/bash
#PBS -N kato-form
#PBS -l select=1:ncpus=1
#PBS -l walltime=01:00:00
#PBS -j oe
#PBS -r y

task=$KATO_FORM_TASK
# A warning that comes before kato-form can catch it must not end the job.
trap '' USR1
set -e
cd @FOLDER@/pbs/cluster/1
exec >>"task-$task.log" 2>&1
# What to compute is in plan.json.
exec @PYTHON@ -m kato_form job . --task "$task" --elapsed "$SECONDS"
