# Submits cluster/slurm.sbatch to a Slurm of two nodes, and waits for its sweep.
source "$(dirname "$0")/network.sh"
export SLURM_CONF=$work/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=desk
SlurmUser=root
AuthInfo=socket=/run/munge.socket
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SlurmdParameters=config_overrides
StateSaveLocation=/run
SlurmdSpoolDir=/tmp/spool
SlurmdPidFile=/tmp/slurmd.pid
SlurmdLogFile=$work/slurmd-%n.log
SlurmctldLogFile=$work/slurmctld.log
NodeName=n[1-2] CPUs=2 RealMemory=4000
PartitionName=all Nodes=ALL Default=YES
END
head -c 64 /dev/urandom >/run/munge.key
munged --force --key-file=/run/munge.key --socket=/run/munge.socket --pid-file=/run/munge.pid \
  --log-file=/run/munge.log --seed-file=/run/munge.seed
slurmctld
for n in 1 2; do
  node $n
  on $n slurmd
done
cd "$work"
sbatch --wait --nodes=2 --cpus-per-task=2 --output="$work/job.log" "$root/cluster/slurm.sbatch" \
  example --seeds 24 --seconds 2 --out "$work/results"
for n in 1 2; do on $n test ! -e /tmp/ray; done
