"""Plan whom to prioritise for HIV viral-suppression support, from a contact network.

The names below are the whole public interface; docs/python.md describes them.

>>> import castplan, networkx
>>> graph = networkx.Graph([("a", "b"), ("b", "c"), ("d", "e")])
>>> networkx.set_node_attributes(graph, "negative", "status")
>>> graph.add_nodes_from("ad", status="unsuppressed")
>>> castplan.plan(graph, budget=1).recommended_plan.people
['a']
"""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from castplan.library import InputError, Network, Result, from_networkx, plan, read_network

__all__ = ["InputError", "Network", "Result", "from_networkx", "plan", "read_network"]
__version__ = version("castplan")


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `castplan --help` need not wait for numpy.
    if name in __all__:
        return getattr(import_module("castplan.library"), name)
    raise AttributeError(f"module 'castplan' has no attribute {name!r}")
