"""What this process has to work with."""

import math
import os
import platform
from contextlib import suppress
from functools import cache
from pathlib import Path


def cores() -> int:
    """Those that it may run on, within a container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return max(min(count or 1, math.ceil(int(quota) / int(period))), 1)
    return count or 1


@cache
def cpu_name() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
