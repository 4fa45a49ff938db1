"""A run outlives a dropped connection to a real OpenSSH server, started here on loopback."""

import getpass
import os
import shlex
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from structtui.runs.records import Status
from structtui.runs.session import Session, sessions_folder
from tests.recording import wait_for
from tests.terminal import STRUCTTUI, terminal

SSHD = shutil.which("sshd", path=f"/usr/sbin:/usr/local/sbin:{os.defpath}")
pytestmark = pytest.mark.skipif(
    not (SSHD and shutil.which("ssh") and shutil.which("ssh-keygen")),
    reason="needs OpenSSH's server and client",
)

SERVER = """
ListenAddress 127.0.0.1:{port}
HostKey "{folder}/host_key"
AuthorizedKeysFile "{folder}/user_key.pub"
AuthenticationMethods publickey
DisableForwarding yes
PermitUserRC no
PidFile none
StrictModes no
"""
CLIENT = """
HostName 127.0.0.1
Port {port}
User {user}
IdentityFile "{folder}/user_key"
IdentitiesOnly yes
IdentityAgent none
UserKnownHostsFile "{folder}/known_hosts"
GlobalKnownHostsFile none
StrictHostKeyChecking yes
BatchMode yes
RequestTTY force
"""
# The analysis waits for a file, so the run lasts exactly as long as the test wants it to.
PROBLEM = """
[variables]
x = {{ start = 1, min = 0, max = 5 }}
[analysis]
command = ["sh", "-c", '''
  while [ ! -e "$1" ]; do sleep 0.05; done; echo '{{"load": 3}}' > "$0"''', "{{output}}", "{go}"]
outputs = ["load"]
timeout = 300
[objective]
minimize = "(x - load)^2 + 379.6"
"""


@pytest.fixture
def ssh_config(tmp_path):
    """The file that tells the client how to reach a server with throwaway keys."""
    if os.geteuid() == 0 and sys.platform == "linux":
        Path("/run/sshd").mkdir(mode=0o755, exist_ok=True)  # as the server's own service does
    for key in ("host_key", "user_key"):
        make = ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", tmp_path / key]
        subprocess.run(make, check=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    host_key = (tmp_path / "host_key.pub").read_text()
    (tmp_path / "known_hosts").write_text(f"[127.0.0.1]:{port} {host_key}")
    for name, text in {"sshd_config": SERVER, "ssh_config": CLIENT}.items():
        (tmp_path / name).write_text(
            text.format(port=port, folder=tmp_path, user=getpass.getuser())
        )
    log = tmp_path / "sshd.log"
    log.touch()
    with subprocess.Popen([SSHD, "-D", "-f", tmp_path / "sshd_config", "-E", log]) as server:
        try:
            wait_for(lambda: "listening" in log.read_text() or server.poll() is not None)
            assert server.poll() is None, log.read_text()
            yield tmp_path / "ssh_config"
        finally:
            server.terminate()


def login(ssh_config, target):
    """The workbench at the far end of a connection. It leaves its process id in a file."""
    names = ("STRUCTTUI_SESSIONS", "XDG_CONFIG_HOME", "XDG_STATE_HOME")
    settings = [*(f"{name}={os.environ[name]}" for name in names), "LC_ALL=C.UTF-8"]
    script = ["sh", "-c", 'echo $$ > "$0"; exec env "$@"', str(ssh_config.with_name("pid"))]
    remote = shlex.join([*script, *settings, STRUCTTUI, str(target)])
    return terminal("-F", ssh_config, "server", remote, command="ssh", size=(80, 24))


def has_ended(pid_file):
    state = ["ps", "-o", "stat=", "-p", pid_file.read_text().strip()]
    return subprocess.run(state, capture_output=True, text=True).stdout.strip()[:1] in ("", "Z")


def test_a_run_outlives_the_connection_and_is_found_again(ssh_config, tmp_path, request):
    go, problem = tmp_path / "go", tmp_path / "slow.toml"
    problem.write_text(PROBLEM.format(go=go))
    request.addfinalizer(go.touch)  # whatever fails, the run ends

    with login(ssh_config, problem) as first:
        first.sees("r run")
        first.send("r")
        first.sees("Run this program?")
        first.send("y")
        first.sees("running")
        first.process.kill(signal.SIGKILL)
        wait_for(lambda: has_ended(tmp_path / "pid"))
    run = Session.open("slow", sessions_folder()).run()
    assert run.status is Status.RUNNING

    with login(ssh_config, "slow") as second:
        second.sees("running")
        go.touch()
        wait_for(lambda: run.verdict, run)
        second.sees(run.status, "379.6")
        second.send("q")
        assert second.exit_code() == 0
    assert run.status.solved
    assert run.design()["x"] == pytest.approx(3, abs=1e-3)
