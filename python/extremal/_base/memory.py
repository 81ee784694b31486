"""Refuses a size that this process could not hold, since a failed allocation in the core would abort it."""

import contextlib
import ctypes
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from .errors import DataError

_FLOAT = 8
_GIB = 2**30
# Anything this small is not worth the system calls.
_ALWAYS_FITS = 2**24
# A thread's stack and the allocator's arena for it, as address space.
_PER_THREAD = 2**27
# Where the system will not say what it has, only a size that no machine could hold is refused.
_UNKNOWN = 2**46
_CGROUPS = Path("/sys/fs/cgroup")
_PROCESS = Path("/proc/self")


class TooLargeError(DataError, MemoryError):
    """A requested size cannot fit in memory."""


class _MemoryStatus(ctypes.Structure):
    """MEMORYSTATUSEX of the Windows API, whose sizes are in bytes."""

    _fields_ = (
        ("dwLength", ctypes.c_uint32),
        ("dwMemoryLoad", ctypes.c_uint32),
        ("ullTotalPhys", ctypes.c_uint64),
        ("ullAvailPhys", ctypes.c_uint64),
        ("ullTotalPageFile", ctypes.c_uint64),
        ("ullAvailPageFile", ctypes.c_uint64),
        ("ullTotalVirtual", ctypes.c_uint64),
        ("ullAvailVirtual", ctypes.c_uint64),
        ("ullAvailExtendedVirtual", ctypes.c_uint64),
    )


def _machine_limits() -> Iterator[int]:
    """The physical memory. Windows never overcommits, so there what can still be committed counts too."""
    if sys.platform == "win32":
        status = _MemoryStatus(dwLength=ctypes.sizeof(_MemoryStatus))
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(ctypes.pointer(status)):
            yield from (status.ullTotalPhys, status.ullAvailPageFile, status.ullAvailVirtual)
    else:
        with contextlib.suppress(AttributeError, ValueError, OSError):
            yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _in_use(field: str) -> int:
    """One of the sizes in the process's status, in bytes; 0 where there is no such file."""
    with contextlib.suppress(OSError):
        for line in (_PROCESS / "status").read_text().splitlines():
            if line.startswith(f"{field}:"):
                return 1024 * int(line.split()[1])
    return 0


def _process_limits() -> Iterator[int]:
    if sys.platform != "win32":
        import resource

        for limit, field in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            soft, _ = resource.getrlimit(limit)
            if soft != resource.RLIM_INFINITY:
                yield soft - _in_use(field)


def _container_limits() -> Iterator[int]:
    """Those of the process's control group and its parents, in either version's layout."""
    try:
        groups = [line.split(":", 2) for line in (_PROCESS / "cgroup").read_text().splitlines()]
    except OSError:
        return
    resident = _in_use("VmRSS")
    for _, controllers, group in (fields for fields in groups if len(fields) == 3):
        if controllers and "memory" not in controllers.split(","):
            continue
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            with contextlib.suppress(OSError, ValueError):
                yield int((_CGROUPS / controllers / folder / name).read_text()) - resident


def available_memory() -> int:
    """The bytes that the machine, the container and the process's own limits leave."""
    return max(min([_UNKNOWN, *_machine_limits(), *_process_limits(), *_container_limits()]), 0)


def require_memory(what: str, floats: int) -> None:
    needed = _FLOAT * floats
    if needed > _ALWAYS_FITS and needed > (available := available_memory()):
        raise TooLargeError(
            f"{what} would need {min(needed, 10**300) / _GIB:,.3g} GiB of memory, and this process can have "
            f"{available / _GIB:,.3g} GiB; ask for less, or work in pieces"
        )


def affordable_copies(wanted: int, floats: int) -> int:
    """How many pieces of work of this size can stand in memory at once, up to wanted."""
    size = _FLOAT * floats
    return wanted if wanted * size <= _ALWAYS_FITS else max(min(wanted, available_memory() // size), 1)


def affordable_threads(wanted: int) -> int:
    """No result depends on the number of threads, so fewer are used where address space is short."""
    return max(min([wanted, *(limit // (2 * _PER_THREAD) for limit in _process_limits())]), 1)
