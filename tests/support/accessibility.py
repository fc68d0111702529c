"""What axe-core finds wrong with a page."""

from axe_playwright_python.sync_playwright import Axe

# axe would otherwise fetch the style sheets itself, which the content security policy forbids.
_OPTIONS = {"resultTypes": ["violations"], "preload": False}


def serious_faults(page) -> list[str]:
    """A line for each element with a serious or critical fault, on the page as it now stands."""
    return [
        f"{fault['id']} at {', '.join(node['target'])}: {fault['help']}"
        for fault in Axe().run(page, options=_OPTIONS).response["violations"]
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"]
    ]
