"""docker-compose.yml, checked without Docker: its own commands run here as local processes."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from castplan.config import PREFIX, Config
from castplan.store.keys import new_key
from tests.support.calling import queue, result, upload
from tests.support.needs import program
from tests.support.running import Process, Server, environment, eventually, free_port

ROOT = Path(__file__).parents[2]
TEXT = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(TEXT)["services"]
SECRETS = {
    "POSTGRES_PASSWORD": "one",
    "REDIS_PASSWORD": "two",
    "CASTPLAN_ENCRYPTION_KEYS": new_key(),
}


def resolved(folder, variables):
    """The file as a real Compose reads it, given a .env. That needs no container engine."""
    (folder / "docker-compose.yml").write_text(TEXT)
    (folder / ".env").write_text("".join(f"{name}={value}\n" for name, value in variables.items()))
    command = [sys.executable, "-m", "podman_compose", "--dry-run", "config"]
    done = subprocess.run(command, cwd=folder, env=environment(), capture_output=True, text=True)
    if done.returncode:
        raise LookupError(done.stderr.splitlines()[-1])
    return done.stdout


def test_every_setting_in_the_env_file_reaches_every_castplan_service(tmp_path):
    set_by_the_file = {"data_dir", "database_url", "broker_url"}
    names = [PREFIX + name.upper() for name in Config.model_fields.keys() - set_by_the_file]
    given = {name: f"value-of-{name}" for name in (*names, "FORWARDED_ALLOW_IPS")}

    services = yaml.safe_load(resolved(tmp_path, SECRETS | given))["services"]

    for name in ("migrate", "web", "worker"):
        assert given.items() <= services[name]["environment"].items()


@pytest.mark.parametrize("missing", SECRETS)
def test_compose_stops_without_a_secret(tmp_path, missing):
    with pytest.raises(LookupError, match=missing):
        resolved(tmp_path, {name: "set" for name in SECRETS if name != missing})


def test_only_the_web_port_is_published_and_no_secret_has_a_default():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["web"]
    assert {name for name, service in SERVICES.items() if "healthcheck" not in service} == {
        "migrate"
    }
    assert set(re.findall(r"\$\{\w+(?:PASSWORD|KEYS)(:[^}]*)?}", TEXT)) == {":?"}
    assert all(re.search(r":\d+\.\d+", s["image"]) for s in SERVICES.values() if "image" in s)
    assert all(set(service.get("depends_on", ())) <= set(SERVICES) for service in SERVICES.values())


def test_the_image_copies_what_exists_and_does_not_run_as_root():
    dockerfile = (ROOT / "Dockerfile").read_text()
    copied = [
        path for line in re.findall(r"(?m)^COPY ([^-].*) \S+$", dockerfile) for path in line.split()
    ]

    assert all(
        (ROOT / path).exists() and f"!{path}\n" in (ROOT / ".dockerignore").read_text()
        for path in copied
    )
    assert re.findall(r"(?m)^USER (\w+)", dockerfile) == ["castplan"]
    assert json.loads(re.search(r"(?m)^CMD (.*)", dockerfile)[1]) == SERVICES["web"]["command"]


def test_the_services_own_commands_and_environment_do_the_main_job(postgresql, started, tmp_path):
    program("redis-server")
    server, redis_port = Server(tmp_path), str(free_port())
    local = resolved(tmp_path, SECRETS)
    for theirs, ours in {
        "postgres:5432/castplan": postgresql.new_database().partition("@")[2],
        "@redis:": "@127.0.0.1:",
        "6379": redis_port,
        "0.0.0.0": "127.0.0.1",
        "8000": str(server.port),
    }.items():
        local = local.replace(theirs, ours)
    services = yaml.safe_load(local)["services"]
    services["redis"]["command"] += ["--bind", "127.0.0.1"]

    def options(name):
        env = environment() | services[name]["environment"]
        return {
            "env": env | {"PATH": f"{Path(sys.executable).parent}:{env['PATH']}"},
            "cwd": tmp_path,
        }

    def is_healthy(name):
        check = services[name]["healthcheck"]["test"][1:]
        return subprocess.run(check, capture_output=True, **options(name)).returncode == 0

    subprocess.run(services["migrate"]["command"], check=True, **options("migrate"))
    for name in ("redis", "web", "worker"):
        assert not is_healthy(name)
        started(Process(services[name]["command"], tmp_path / f"{name}.log", **options(name)))
        eventually(lambda name=name: is_healthy(name))

    server.env = options("web")["env"]
    client = server.client()
    assert result(client, queue(client, upload(client)))["recommended"] == "cast-plus"
