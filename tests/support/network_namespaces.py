"""Hosts that are network namespaces, each with an eth0 on one bridge, as Docker lays them out.

The bridge is in a namespace too, so nothing reaches the machine's own network.
"""

import shutil
import subprocess
from contextlib import ExitStack, contextmanager

import pytest

from tests.support.live_server import ENVIRONMENT, TIMEOUT_S


class NamespaceHost:
    def __init__(self, stack):
        self._stack = stack
        # The namespace lasts as long as `cat` has its input, so it cannot outlive the test.
        holder = self._started(["unshare", "--net", "sh", "-c", "echo; exec cat"])
        if not holder.stdout.readline():
            pytest.skip(f"making a network namespace needs root: {holder.stderr.read().strip()}")
        self.pid = holder.pid
        self._inside = ["nsenter", f"--net=/proc/{self.pid}/ns/net"]

    def start(self, *command, env=None):
        return self._started([*self._inside, *command], env)

    def run(self, *command):
        return subprocess.run(
            [*self._inside, *command],
            capture_output=True,
            text=True,
            env=ENVIRONMENT,
            timeout=TIMEOUT_S,
        )

    def ip(self, *lines):
        for line in lines:
            done = self.run("ip", *line.split())
            if done.returncode:
                pytest.skip(f"this machine refuses `ip {line}`: {done.stderr.strip()}")

    def _started(self, command, env=None):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = subprocess.Popen(command, text=True, env=ENVIRONMENT | (env or {}), **pipes)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process


@contextmanager
def bridged(*addresses):
    if not all(map(shutil.which, ("ip", "unshare", "nsenter"))):
        pytest.skip("network namespaces need Linux, with ip, unshare and nsenter")
    with ExitStack() as stack:
        switch, hosts = NamespaceHost(stack), [NamespaceHost(stack) for _ in addresses]
        switch.ip("link add br0 up type bridge")
        for n, (host, address) in enumerate(zip(hosts, addresses, strict=True)):
            switch.ip(
                f"link add port{n} type veth peer name eth0 netns {host.pid}",
                f"link set port{n} master br0 up",
            )
            host.ip("link set lo up", f"address add {address}/24 dev eth0", "link set eth0 up")
        yield hosts
