"""Addresses within this service, which a proxy may serve under a sub-path."""

from collections.abc import Iterable
from contextvars import ContextVar

from castplan.errors import SetupError

# Such as "/castplan", or empty.
sub_path: ContextVar[str] = ContextVar("sub_path", default="")


def local(path: str = "") -> str:
    """The address at which a browser finds a route's path."""
    return sub_path.get() + path


def within_service(path: str) -> str:
    """The route's path for a request, whether or not the proxy took the sub-path off."""
    if f"{path}/".startswith(local("/")):
        return path.removeprefix(local()) or "/"
    return path


def check_sub_path(prefix: str, routes: Iterable[str]) -> None:
    """If a route began with the sub-path, nobody could tell whether the proxy had taken it off."""
    wanted = prefix.split("/")
    for route in routes:
        start = route.split("/")[: len(wanted)]
        if prefix and len(start) == len(wanted) and all(map(_fits, start, wanted)):
            raise SetupError(
                f"CASTPLAN_PUBLIC_URL ends in {prefix}, which is also an address of castplan's "
                "own. Choose another sub-path, such as /castplan."
            )


def _fits(pattern: str, segment: str) -> bool:
    return pattern == segment or "{" in pattern
