"""The manual's batch script, as it is typed. Its stand-ins keep all of Dask on 127.0.0.1."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from pathlib import Path

import psutil
import pytest
from distributed import Client, Security

import rxgui
from rxgui.system.folders import writable_cache_folder
from rxgui.system.processes import end_with_descendants
from tests.support.reference import scenario
from tests.support.systems import linux_only

PAGE = (Path(__file__).parents[2] / "docs" / "long-runs.md").read_text("utf-8")
REFUSED = "closed|connect"  # as the refusal arrives sooner or later
STAND_INS = {
    "hostname": "echo 127.0.0.1",
    "srun": 'shift; exec "$@" --host 127.0.0.1',
    "dask": 'exec "$PYTHON" -m dask "$@"',
    # It then waits, so that the test finds the cluster alive.
    "rxgui": '"$PYTHON" -m rxgui "$@" >&2 && echo "$@" && read -r _',
}


def test_no_command_leaves_dasks_web_pages_open_to_the_network():
    commands = re.findall(r"^dask \w+ .*", PAGE.partition("### Slurm")[0], re.M)
    assert len(commands) == 2
    for option in ("--host 127.0.0.1", "--dashboard-address 127.0.0.1:0"):
        assert all(option in command for command in commands)


@pytest.fixture
def job(folder):
    (programs := folder / "bin").mkdir()
    for name, script in STAND_INS.items():
        (programs / name).write_text(f"#!/bin/sh\n{script}\n")
        (programs / name).chmod(0o755)
    scenario(releases=2, molecules=50).save("cell.toml")
    environment = os.environ | {
        "PATH": f"{programs}:{os.environ['PATH']}",
        "HOME": str(folder),
        "PYTHON": sys.executable,
        "RXGUI_CACHE": str(writable_cache_folder()),
        "SLURM_CPUS_PER_TASK": "1",
    }
    script = re.search(r"```bash\n(.*?)```", PAGE, re.S)[1]
    assert '--host "$(hostname)"' in script  # or the scheduler would not keep to the stand-in's
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["bash", "-c", script], env=environment, **pipes) as process:
        yield process
        end_with_descendants(process)


def web_status(port):
    with closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        try:
            connection.request("GET", "/health")
            return connection.getresponse().status
        except (OSError, HTTPException):
            return None


@linux_only
@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_the_job_runs_its_sweep_and_admits_nobody_without_its_key(job, folder):
    address = re.search(r"--scheduler (\S+)", job.stdout.readline())[1]
    assert [run.releases for run in rxgui.open_run("kf.h5")] == 40 * [2]
    (private,) = folder.glob(".rxgui-dask.*")
    assert private.stat().st_mode & 0o077 == 0
    children = psutil.Process(job.pid).children(recursive=True)
    ends = [each for child in children for each in child.net_connections()]
    listening = [each.laddr for each in ends if each.status == psutil.CONN_LISTEN]
    assert {each.ip for each in listening} == {"127.0.0.1"}
    assert {web_status(each.port) for each in listening} == {None, 404}

    another = "req -x509 -newkey rsa:2048 -nodes -subj /CN=rxgui -keyout key.pem -out cert.pem"
    subprocess.run(["openssl", *another.split()], check=True, capture_output=True)

    def connect(keys):
        security = Security(
            tls_ca_file=str(private / "cert.pem"),
            tls_client_cert=str(keys / "cert.pem"),
            tls_client_key=str(keys / "key.pem"),
        )
        return Client(address, security=security, timeout=5, set_as_default=False)

    with connect(private) as client:
        assert [worker[:6] for worker in client.nthreads()] == ["tls://"]
    with pytest.raises(OSError, match=REFUSED):
        connect(folder)
    with pytest.raises(OSError, match=REFUSED):
        Client(address.replace("tls", "tcp"), timeout=2, set_as_default=False)

    job.communicate("\n", timeout=120)
    assert (job.returncode, private.exists()) == (0, False)
