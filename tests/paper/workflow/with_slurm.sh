#!/usr/bin/env bash
# Start a one-node Slurm cluster on loopback, run a command against it, and stop it again:
#
#     tests/paper/workflow/with_slurm.sh pytest tests/paper/workflow/on_slurm.py
#
# It needs Debian's slurm-wlm and munge. The daemons run as the caller, keep their key, state and logs in a
# temporary folder, and do not touch a Slurm or munge that the machine already has.
set -euo pipefail
PATH=$PATH:/usr/sbin

fail() {
    echo "$0: $1" >&2
    exit 1
}

[ $# -gt 0 ] || fail "give the command to run."
for program in munged mungekey slurmctld slurmd sbatch; do
    command -v $program >/dev/null || fail "$program is missing. Run: apt-get install slurm-wlm munge"
done
# Slurm's daemons listen either on every address or on that of the host's name.
node=$(hostname -s)
address=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 {print $1}') || true
[[ $address == 127.* ]] || fail "$(hostname) must resolve to a loopback address, not to '$address'."

home=$(mktemp -d)
daemons=()
export SLURM_CONF=$home/slurm.conf

stop() {
    status=$?
    set +e
    timeout 10 scancel --user "$(id -un)" 2>/dev/null
    timeout 15 bash -c 'while [ -n "$(squeue --noheader 2>/dev/null)" ]; do sleep 0.5; done'
    kill "${daemons[@]}" 2>/dev/null
    wait
    if [ $status = 0 ]; then rm -r "$home"; else echo "Slurm's logs are in $home." >&2; fi
}
trap stop EXIT

start() {
    "$@" >"$home/$1.log" 2>&1 &
    daemons+=($!)
}

await() {
    for _ in {1..60}; do
        eval "$2" && return
        sleep 0.5
    done
    fail "$1 did not start."
}

# munged insists that every user can reach its socket.
chmod 711 "$home"
mkdir "$home/bin" "$home/state" "$home/spool"
read -r control_port node_port < <(python3 -c "
import socket
sockets = [socket.create_server(('$address', 0)) for _ in range(2)]
print(*(each.getsockname()[1] for each in sockets))")
cat >"$SLURM_CONF" <<CONF
ClusterName=sigcat
SlurmctldHost=$node($address)
SlurmctldPort=$control_port
SlurmdPort=$node_port
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
MailProg=/bin/true
MpiDefault=none
# These work without control groups, which a container may not grant.
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
MinJobAge=3600
$(slurmd -C | grep ^NodeName) NodeAddr=$address
PartitionName=main Nodes=ALL Default=YES State=UP
CONF

# Snakemake's plugin drops SLURM_CONF before it calls srun, which would then look for some other cluster.
printf '#!/bin/sh\nSLURM_CONF="%s" exec "%s" "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$home/bin/srun"
chmod +x "$home/bin/srun"
PATH=$home/bin:$PATH

mungekey --create --keyfile "$home/munge.key"
start munged --foreground --socket "$home/munge.socket" --key-file "$home/munge.key" \
    --pid-file "$home/munged.pid" --seed-file "$home/munged.seed" --origin "$address"
await munged '[ -S "$home/munge.socket" ]'
start slurmctld -D
start slurmd -D
await Slurm '[ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ]'

"$@"
