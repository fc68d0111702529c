"""The REST API. docs/api.md is the guide to it."""

from castplan.web.api import audit, comparisons, mappings, networks, roster, scenarios

ROUTERS = [
    networks.router,
    mappings.router,
    scenarios.router,
    comparisons.router,
    roster.router,
    audit.router,
]
