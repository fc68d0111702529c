"""Every page."""

from castplan.web.pages import (
    admin,
    comparisons,
    examples,
    guesses,
    help,
    networks,
    people,
    results,
    roster,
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
        examples,
        networks,
        guesses,
        people,
        scenarios,
        results,
        roster,
        comparisons,
        admin,
        help,
    )
]
