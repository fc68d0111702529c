"""Every page."""

from castplan.web.pages import (
    admin,
    comparisons,
    help,
    networks,
    results,
    scenarios,
    signing_in,
    single_sign_on,
    uploading,
)

ROUTERS = [
    module.router
    for module in (
        signing_in,
        single_sign_on,
        uploading,
        networks,
        scenarios,
        results,
        comparisons,
        admin,
        help,
    )
]
