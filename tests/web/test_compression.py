import pytest

from tests.support.calling import member


@pytest.mark.parametrize(
    ("headers", "path", "is_compressed"),
    [
        ({"Sec-Fetch-Site": "same-origin"}, "/guide", True),
        ({"Sec-Fetch-Site": "cross-site"}, "/guide", False),
        ({}, "/guide", False),
        ({"Sec-Fetch-Site": "same-origin"}, "/admin", False),
    ],
)
def test_a_page_is_compressed_only_where_that_is_safe(site, headers, path, is_compressed):
    reply = member(site, "a", "admin").get(path, headers=headers)

    assert (reply.status_code, "content-encoding" in reply.headers) == (200, is_compressed)
