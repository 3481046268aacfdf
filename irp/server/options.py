"""What a teacher chooses, and the limits that follow from it."""

import ipaddress
import sys
from dataclasses import dataclass
from pathlib import Path

# A teacher's own widget may send a file of 20 MB as one websocket message.
MAX_MESSAGE_BYTES = 32 * 2**20
# What to allow for each kernel when sizing a machine; benchmarks/classroom.py measures the real figure.
KERNEL_BUDGET_MB = 100
# Enough for one visitor to have every lesson open, and some twice.
KERNELS_PER_VISITOR = 12
# Windows waits on at most 512 sockets. A page takes six, and up to five more for its first seconds.
_MOST_KERNELS_ON_WINDOWS = 44
# A small figure gains nothing from threads, and thirty kernels' thread pools would fight for the cores.
ONE_BLAS_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


@dataclass(frozen=True)
class Options:
    folder: Path
    ip: str = "127.0.0.1"
    port: int | None = None  # None takes the first free port from the usual one
    base_url: str = "/"
    students: int = 1
    warm: str | None = None  # a lesson's number or name; None is the first lesson
    token: str | None = None  # None generates one beyond loopback; "" asks for none
    open_browser: bool = False
    patience: float = 90.0  # seconds without a sign of life from a page before its kernel is ended
    embed_in: tuple[str, ...] = ()  # the origins whose pages may show ours in a frame
    class_file: Path | None = None  # None is the port's own file, in the user's data folder

    @property
    def cap(self) -> int:
        """The most kernels at once: while a student changes page, the old and the new one overlap."""
        wanted = max(2 * self.students, KERNELS_PER_VISITOR)
        return min(wanted, _MOST_KERNELS_ON_WINDOWS) if sys.platform == "win32" else wanted

    @property
    def on_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.ip).is_loopback
        except ValueError:
            return self.ip == "localhost"
