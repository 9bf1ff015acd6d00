"""A real Slurm of several nodes, all on loopback, with its own ports, key and folder."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

PROGRAMS = ("munged", "mungekey", "slurmctld", "slurmd", "sbatch", "squeue", "scontrol", "sinfo")
# Slurm takes a first node named localhost for its only one.
NODES = ("first", "second", "localhost")
CONFIG = """\
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={controller_port}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthType=auth/munge
AuthInfo=socket={folder}/munge.sock,cred_expire=5
SlurmUser={user}
SlurmdUser={user}
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
DefMemPerCPU=2000
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
{nodes}
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=short Nodes=ALL MaxTime=5 State=UP
PartitionName=closed Nodes=ALL State=DOWN
"""
NODE = "NodeName={} NodeAddr=127.0.0.1 Port={} CPUs=8 RealMemory=20000"


def wait_until(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.03)
    return value


def _free_ports(count):
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.socket()) for _ in range(count)]
        for each in sockets:
            each.bind(("127.0.0.1", 0))
        return [each.getsockname()[1] for each in sockets]


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _end(daemons):
    """They keep nothing that is worth an orderly end, which takes seconds."""
    for daemon in daemons:
        daemon.kill()
        daemon.wait()


@contextmanager
def running_slurm():
    """Yields the environment in which Slurm's commands reach it, and it alone."""
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin", "/sbin"])
    if missing := [name for name in PROGRAMS if not shutil.which(name, path=path)]:
        pytest.skip(f"no {', '.join(missing)}: install Debian's slurm-wlm and munge")
    if os.geteuid():
        pytest.skip("only root can run slurmd, which starts jobs as their owners")
    with ExitStack() as stack:
        # A socket's path must be short, which pytest's folders are not.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm", dir="/tmp")))
        folder.chmod(0o755)
        controller_port, *node_ports = _free_ports(1 + len(NODES))
        (folder / "slurm.conf").write_text(
            CONFIG.format(
                folder=folder,
                user=getpass.getuser(),
                controller_port=controller_port,
                nodes="\n".join(map(NODE.format, NODES, node_ports)),
            )
        )
        foreign = ("SLURM", "SBATCH", "SQUEUE", "SCANCEL", "SINFO")
        env = {name: value for name, value in os.environ.items() if not name.startswith(foreign)}
        env.update(PATH=path, SLURM_CONF=str(folder / "slurm.conf"))
        log = stack.enter_context((folder / "daemons.log").open("w"))
        daemons = []
        stack.callback(_end, daemons)

        def start(*command):
            daemons.append(subprocess.Popen(command, env=env, cwd=folder, stdout=log, stderr=log))

        def ask(*command):
            return subprocess.run(command, env=env, capture_output=True, text=True).stdout.strip()

        def alive():
            assert all(d.poll() is None for d in daemons), (folder / "daemons.log").read_text()
            return True

        def drain():
            ask("scancel", "--full", "--signal=KILL", f"--user={getpass.getuser()}")
            ask("scancel", f"--user={getpass.getuser()}")
            wait_until(lambda: not ask("squeue", "--noheader"), "the last jobs to end")

        subprocess.run(["mungekey", "-c", "-k", folder / "munge.key"], env=env, check=True)
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "log", "seed")]
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.sock", *files)
        wait_until(lambda: alive() and (folder / "munge.sock").exists(), "munged")
        start("slurmctld", "-D")
        # A node that finds no controller waits seconds before it tries again.
        wait_until(lambda: alive() and _listens(controller_port), "slurmctld")
        for node in NODES:
            start("slurmd", "-D", "-N", node)
        wait_until(
            lambda: alive() and ask("sinfo", "-h", "-p", "main", "-o", "%t") == "idle", "Slurm"
        )
        stack.callback(drain)
        yield env
