"""The cores and the memory that this process may really use."""

import math
import os
import re
import resource
from collections import Counter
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
    return min(*limits, granted_cores() or limits[0])


def granted_cores() -> int:
    """Those of this node that Slurm or PBS gave to the job, or 0."""
    granted = _variable("SLURM_CPUS_PER_TASK") or _variable("SLURM_CPUS_ON_NODE")
    if not granted and "PBS_JOBID" in os.environ:
        granted = _variable("NCPUS") or _variable("PBS_NUM_PPN")
    return granted


def granted_ranks() -> list[int]:
    """The MPI ranks that the job has on each of its nodes, from this one on. Empty outside one."""
    runs = re.findall(r"(\d+)(?:\(x(\d+)\))?", os.environ.get("SLURM_TASKS_PER_NODE", ""))
    hosts = _read(Path(os.environ.get("PBS_NODEFILE", os.devnull))).split()
    in_slurm = [int(count) for count, nodes in runs for _ in range(int(nodes or 1))]
    return in_slurm or list(Counter(hosts).values())


def granted_memory() -> int:
    """The bytes of this node that Slurm gave to the job, or 0."""
    megabytes = _variable("SLURM_MEM_PER_NODE") or (
        _variable("SLURM_MEM_PER_CPU") * _variable("SLURM_CPUS_ON_NODE")
    )
    return megabytes << 20


def usable_memory(root: Path = Path("/")) -> int:
    """Bytes: the least of the machine's memory, a container's limit and a scheduler's grant."""
    limits = [_physical_memory()]
    for group in _control_groups("memory", root):
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            limits += _numbers(group / name)
    return min(filter(None, [*limits, granted_memory()]))


def memory_of_a_rank(ranks: int, root: Path = Path("/")) -> int:
    """A node's memory is shared by its own ranks. Outside a job, all are taken to be here."""
    granted = granted_ranks() or [ranks]
    crowding = max(1, ranks / sum(granted))
    here, most = (min(ranks, math.ceil(n * crowding)) for n in (granted[0], max(granted)))
    # The fullest node is taken to be built like this one.
    whole_node = _variable("SLURM_MEM_PER_NODE") << 20 or _physical_memory()
    return min(usable_memory(root) // here, whole_node // most)


def is_in_memory(folder: Path, root: Path = Path("/")) -> bool:
    """Whether files there would use up memory, as on a node without a disk."""
    mounts = (line.split() for line in _read(root / "proc/self/mounts").splitlines())
    kinds = {Path(place): kind for _, place, kind, *_ in mounts}
    place = folder.resolve()
    kind = next((kinds[mount] for mount in (place, *place.parents) if mount in kinds), None)
    return kind in ("tmpfs", "ramfs", "rootfs")


def _physical_memory() -> int:
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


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
