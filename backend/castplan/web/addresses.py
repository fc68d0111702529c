"""Addresses within this service, which a proxy may serve under a sub-path."""

from contextvars import ContextVar

# Such as "/castplan", or empty.
sub_path: ContextVar[str] = ContextVar("sub_path", default="")


def local(path: str = "") -> str:
    """The address at which a browser finds a route's path."""
    return sub_path.get() + path
