"""A kernel's line to the tally of `irp serve --students N`. Anywhere else there is none."""

import json
import os
import socket
from contextlib import suppress
from pathlib import Path
from typing import Any

LONGEST_FEEDBACK = 300  # characters
_KERNEL_FILE = "IRP_KERNEL_FILE"  # the variable in which `irp serve` names a kernel's connection file
_PATIENCE = 10  # seconds


def is_counted() -> bool:
    """Whether this kernel serves a class whose answers are counted."""
    with suppress(KeyError, OSError):
        return Path(os.environ[_KERNEL_FILE]).with_name("tally").exists()
    return False


def report(**fields: Any) -> dict[str, Any]:
    """Tell the tally, and return its reply. Without a tally that is empty, and the exercise goes on."""
    with suppress(KeyError, OSError, ValueError):
        own = Path(os.environ[_KERNEL_FILE])
        port, secret = own.with_name("tally").read_text().split()
        message = {"secret": secret, "kernel": own.stem.removeprefix("kernel-"), **fields}
        with socket.create_connection(("127.0.0.1", int(port)), _PATIENCE) as line:
            line.sendall(json.dumps(message).encode() + b"\n")
            with line.makefile() as replies:
                return json.loads(replies.readline())
    return {}
