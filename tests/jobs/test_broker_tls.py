"""rediss:// trusts only a certificate from a known authority, made out to the host in the URL."""

import pytest
import trustme

from castplan.config import Config
from castplan.errors import SetupError
from castplan.jobs.broker import Broker
from castplan.store.keys import new_key
from tests.support.calling import queue, result, upload
from tests.support.running import Redis, Server


@pytest.fixture
def secured(started, tmp_path):
    """Starts a Redis with a certificate for a host, from the authority in authority.pem."""

    def start(host):
        authority = trustme.CA()
        authority.cert_pem.write_to_path(tmp_path / "authority.pem")
        authority.issue_cert(host).private_key_and_cert_chain_pem.write_to_path(tmp_path / "own")
        return started(Redis(tmp_path, certificate=tmp_path / "own"))

    return start


def reaches(url):
    broker = Broker(Config(broker_url=url, database_url="unused"))
    broker.wake(1)
    return broker.is_reachable


def test_a_certificate_from_an_unknown_authority_is_refused(secured, caplog):
    assert not reaches(secured("127.0.0.1").url)
    assert "certificate" in caplog.text


def test_a_certificate_for_another_host_is_refused(secured, tmp_path):
    assert not reaches(f"{secured('redis.example').url}?ssl_ca_certs={tmp_path}/authority.pem")


def test_the_systems_authorities_are_trusted(secured, tmp_path, monkeypatch):
    redis = secured("127.0.0.1")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))

    assert reaches(redis.url)


def test_an_operator_who_turns_the_check_off_is_warned(secured, caplog):
    assert reaches(f"{secured('127.0.0.1').url}?ssl_cert_reqs=none")
    assert "does not check" in caplog.text


def test_a_mistyped_option_stops_the_start():
    with pytest.raises(SetupError, match="ssl_cert_reqs"):
        Broker(Config(broker_url="rediss://127.0.0.1?ssl_cert_reqs=yes", database_url="unused"))


def test_a_job_runs_over_tls(secured, started, postgresql, tmp_path):
    urls = {
        "broker_url": f"{secured('127.0.0.1').url}?ssl_ca_certs={tmp_path}/authority.pem",
        "database_url": postgresql.new_database(),
    }
    server = started(Server(tmp_path / "web", **urls, encryption_keys=new_key(), workers=1))
    started(server.worker())
    client = server.client()

    assert result(client, queue(client, upload(client)))
