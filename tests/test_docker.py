"""The container files, with no Docker engine: the compose file's own commands run as processes."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import yaml

from tests.live_support import Client, free_port, need, summary_of
from tests.support import started

PROJECT = Path(__file__).parents[1]
ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}


def test_the_services_of_the_compose_file(tmp_path):
    validated = subprocess.check_output([need("docker-compose"), "config"], cwd=PROJECT, text=True)
    port = free_port()
    on_loopback = {"replay:": "127.0.0.1:", "0.0.0.0": "127.0.0.1", "--out /data": "--out data"}
    on_loopback |= {"10110": str(free_port()), "8000": str(port)}
    services = yaml.safe_load(validated)["services"]
    live, replay = services["live"], services["replay"]

    def local(words):
        pattern = "|".join(map(re.escape, on_loopback))
        line = words if isinstance(words, str) else shlex.join(words)
        return shlex.split(re.sub(pattern, lambda found: on_loopback[found[0]], line))

    def is_healthy():
        check = local(live["healthcheck"]["test"][1:])
        return subprocess.run(check, env=ENVIRONMENT, capture_output=True).returncode == 0

    assert not is_healthy()
    there = {"cwd": tmp_path, "env": ENVIRONMENT}
    with (
        started(local(replay["entrypoint"] + replay["command"]), **there) as feed,
        started(["steam-ais", *local(live["command"])], **there) as service,
    ):
        try:
            Client(port).wait_for_records(100, "positions")
            assert is_healthy()
        finally:
            service.terminate()
            feed.terminate()
    assert (service.returncode, feed.returncode) == (0, 0)
    assert summary_of(tmp_path / "data")["simulated"]


def test_the_images_warm_up_runs_and_not_as_root(tmp_path):
    dockerfile = (PROJECT / "Dockerfile").read_text().replace("\\\n", "")
    _, as_user = dockerfile.split("\nUSER steam\n")
    (warm_up,) = re.findall(r"^RUN (.*)", as_user, re.MULTILINE)
    subprocess.run(warm_up, shell=True, cwd=tmp_path, env=ENVIRONMENT, check=True)
    assert not list(tmp_path.iterdir())
