"""The cores and the memory that this process may really use."""

import math
import os
import resource
from collections.abc import Iterator
from pathlib import Path


def usable_cores(root: Path = Path("/")) -> int:
    """The least of the CPU affinity, a container's quota and a scheduler's grant."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    for group in _control_groups("cpu", root):
        quota = _numbers(group / "cpu.max") or [
            *_numbers(group / "cpu.cfs_quota_us"),
            *_numbers(group / "cpu.cfs_period_us"),
        ]
        if len(quota) == 2 and all(quota):
            limits.append(math.ceil(quota[0] / quota[1]))
    granted = _variable("SLURM_CPUS_PER_TASK") or _variable("SLURM_CPUS_ON_NODE")
    if not granted and "PBS_JOBID" in os.environ:
        granted = _variable("NCPUS") or _variable("PBS_NUM_PPN")
    return min(*limits, granted or limits[0])


def usable_memory(root: Path = Path("/")) -> int:
    """Bytes: the least of the machine's memory, a container's limit and a scheduler's grant."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for group in _control_groups("memory", root):
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            limits += _numbers(group / name)
    megabytes = _variable("SLURM_MEM_PER_NODE") or (
        _variable("SLURM_MEM_PER_CPU") * _variable("SLURM_CPUS_ON_NODE")
    )
    return min(filter(None, [*limits, megabytes << 20]))


def address_limit() -> int | None:
    """The bytes that one process may reserve, used or not: `ulimit -v` and `ulimit -d`."""
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def process_tree(pid: int) -> list[int]:
    """A process and its descendants, where /proc lists them."""
    children = _numbers(Path(f"/proc/{pid}/task/{pid}/children"))
    return [pid, *(descendant for child in children for descendant in process_tree(child))]


def peak_memory(pid: int) -> int:
    """The most bytes that a living process has held, or 0 if that is unknown."""
    _, found, rest = _read(Path(f"/proc/{pid}/status")).partition("VmHWM:")
    return int(rest.split()[0]) * 1024 if found else 0


def _control_groups(controller: str, root: Path) -> Iterator[Path]:
    """This process's group and those above it, whose limits also bind, in cgroup v1 and v2."""
    for line in _read(root / "proc/self/cgroup").splitlines():
        controllers, _, name = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            group = Path(name.lstrip("/"))
            for level in (group, *group.parents):
                yield root / "sys/fs/cgroup" / controllers / level


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def _numbers(path: Path) -> list[int]:
    """Nothing for a missing file, or for `max` and `-1`, which mean no limit."""
    words = _read(path).split()
    return list(map(int, words)) if all(map(str.isdecimal, words)) else []


def _variable(name: str) -> int:
    value = os.environ.get(name, "")
    return int(value) if value.isdecimal() else 0
