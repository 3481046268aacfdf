"""Taking a port, and naming the address that others can reach."""

import errno
import ipaddress
import socket

import psutil
from tornado.netutil import bind_sockets

_PORTS_TO_TRY = 1000  # Windows reserves a hundred at a time
_WINDOWS_REFUSAL = 10013


def listen(ip: str, port: int | None, usual_port: int) -> list[socket.socket]:
    """Listen on `port`, or with None on the first free port from the usual one."""
    candidates = range(usual_port, usual_port + _PORTS_TO_TRY) if port is None else [port]
    for candidate in candidates:
        try:
            return bind_sockets(candidate, ip, backlog=1024)
        except OSError as error:
            # Windows reserves ranges of ports, and refuses those as if for want of permission.
            is_reserved = port is None and error.errno in (errno.EACCES, _WINDOWS_REFUSAL)
            if error.errno != errno.EADDRINUSE and not is_reserved:
                raise OSError(f"cannot listen on {ip}, port {candidate}: {error.strerror}") from error
    raise OSError(f"port {candidates[0]} is already in use; choose another with --port")


def hosts_for_links(ip: str) -> list[str]:
    """How to write `ip` in a link. "Every address" becomes this machine's addresses on its networks."""
    if ip not in ("", "0.0.0.0", "::"):
        return [f"[{ip}]" if ":" in ip else ip]
    family = socket.AF_INET6 if ip == "::" else socket.AF_INET
    running = {name for name, state in psutil.net_if_stats().items() if state.isup}
    addresses = [
        ipaddress.ip_address(entry.address)
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in running and entry.family == family
    ]
    reachable = [address for address in addresses if not (address.is_loopback or address.is_link_local)]
    return [hosts_for_links(str(address))[0] for address in reachable] or [socket.gethostname()]
