#!/usr/bin/env bash
# A run in time that may outlast its time limit: sbatch slurm.sh CASE.prm [--set "Section/Key=value"]...
# Five minutes before the limit Slurm signals this script. Acute then writes a checkpoint and exits with
# code 5, and the job goes back into the queue to resume from there.
#SBATCH --job-name=acute
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -u -o pipefail
most_requeues=50

out_of_time=false
trap 'out_of_time=true' USR1

# Load the modules that Acute was built with here.
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

scratch=$(mktemp -d) || exit 1
trap 'rm -r "$scratch"' EXIT
touch "$scratch/ranks"

# Some launchers die of SIGUSR1 in place of passing it on, as Intel MPI's mpirun does. So the ranks on this
# node note their process ids and get the signal directly; they tell the other ranks.
# shellcheck disable=SC2016  # each rank's own shell expands this
start_rank='[ "$(uname -n)" != "$1" ] || echo $$ >>"$2"; shift 2; exec acute "$@"'

# They catch the signal once MPI has started. If it killed them before, Open MPI's mpirun could hang.
ranks_catch_signal() {
  local rank caught
  read -r rank <"$scratch/ranks" && caught=$(awk '/^SigCgt/ {print $2}' "/proc/$rank/status" 2>/dev/null) &&
    ((16#${caught:-0} >> ($(kill -l USR1) - 1) & 1))
}

# Without SLURM_NTASKS, mpirun takes the number of ranks from the allocation.
{
  mpirun ${SLURM_NTASKS:+-np "$SLURM_NTASKS"} sh -c "$start_rank" sh "$(uname -n)" "$scratch/ranks" \
    "$@" --set "Time/Resume=true" 2>&1 >&3 | tee "$scratch/messages" >&2
} 3>&1 &
launcher=$!

# The signal cuts this wait short.
$out_of_time || wait "$launcher"
trap '' USR1
if $out_of_time; then
  for _ in {1..60}; do
    if ranks_catch_signal || ! kill -0 "$launcher" 2>/dev/null; then break; fi
    sleep 1
  done
  mapfile -t ranks <"$scratch/ranks"
  kill -USR1 "${ranks[@]}" 2>/dev/null
fi
wait "$launcher"
code=$?

# Acute offers to resume only after it has taken a time step and written a checkpoint. A steady run, or one
# that has not reached its time loop, would only start over.
if $out_of_time && ((code != 0)); then
  if ! grep -q -e "--set Time/Resume=true" "$scratch/messages"; then
    echo "The job is not requeued: the run has left no new checkpoint. Raise --time, or use more nodes." >&2
  elif ((${SLURM_RESTART_COUNT:-0} >= most_requeues)); then
    echo "The job is not requeued after $most_requeues restarts. To resume, submit it again." >&2
  else
    scontrol requeue "$SLURM_JOB_ID"
  fi
fi
exit "$code"
