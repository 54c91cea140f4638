"""Runs deploy/front/ with real nginx, with its example files filled in as an operator would."""

import os
import shutil
import tempfile
from pathlib import Path

import httpx

from anpi.embedded import postgres_as_root as as_root
from anpi.embedded.child import Child, free_port, is_listening
from anpi.embedded.folder import open_folder
from deploy.cluster.programs import path_of
from tests.cluster import ROOT, need

FRONT = ROOT / "deploy/front"
FRONT_ADDRESS = "127.0.0.81"


class Front:
    def __init__(self, stack, inner_url, certificates, ca=None, name="anpi-inner.example"):
        need("nginx")
        port, self._trust = free_port(), certificates.trust()
        self.url = f"https://127.0.0.1:{port}"
        self.home = home = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp")))
        filled_in = {
            "/etc/anpi/front": str(home),
            "listen 443": f"listen 127.0.0.1:{port}",
            "192.0.2.10:8443": f"127.0.0.1:{httpx.URL(inner_url).port}",
            "proxy_ssl_name anpi-inner.example;": f"proxy_ssl_name {name}; proxy_bind {FRONT_ADDRESS};",
        }
        for file in FRONT.glob("*.conf"):
            text = file.read_text()
            for example, real in filled_in.items():
                text = text.replace(example, real)
            (home / file.name).write_text(text)
        shutil.copy(certificates.certificate, home / "public.pem")
        shutil.copy(certificates.key, home / "public.key")
        shutil.copy(ca or certificates.ca, home / "inner-ca.pem")
        user = {}
        if os.geteuid() == 0:
            as_root.give_to(as_root.nobody(), home)
            user = as_root.as_user(as_root.nobody())
        command = [path_of("nginx"), "-e", "stderr", "-p", str(home), "-c", str(home / "nginx.conf")]
        nginx = Child("front", stack.enter_context(open_folder(home / "run")), command, home, **user)
        stack.callback(nginx.stop)
        nginx.start()
        nginx.wait_until(lambda: is_listening(port))

    def caller(self, address):
        transport = httpx.HTTPTransport(local_address=address, verify=self._trust)
        return httpx.Client(base_url=self.url, transport=transport, timeout=60, trust_env=False)

    def logs(self):
        return (self.home / "access.log").read_text() + (self.home / "run/front.log").read_text()
