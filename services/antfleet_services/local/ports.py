"""Loopback ports for the processes of a local system."""

import random
import socket

from antfleet_services.local.errors import LocalError

LOOPBACK = "127.0.0.1"

# Below the range of outgoing connections, so none takes a server's port while it restarts.
_QUIET_PORTS = range(15_000, 32_000)
# A server takes a while to bind its port. Holding the UDP port of that number reserves it.
_reservations: list[socket.socket] = []


def free_port() -> int:
    """Returns a port that nothing listens on, and that no running process has been given before."""
    for port in random.SystemRandom().sample(_QUIET_PORTS, 200):
        if _is_free(port) and _reserve(port):
            return port
    raise LocalError("found no free port on loopback")


def require_free(port: int, user: str) -> int:
    if not _is_free(port):
        raise LocalError(f"port {port}, for {user}, is in use: free it, or pass --free-ports")
    return port


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, port))
        except OSError:
            return False
    return True


def _reserve(port: int) -> bool:
    reservation = socket.socket(type=socket.SOCK_DGRAM)
    try:
        reservation.bind((LOOPBACK, port))
    except OSError:
        reservation.close()
        return False
    _reservations.append(reservation)
    return True
