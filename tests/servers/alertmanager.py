import httpx

from tests.servers.process import Server, free_port, program
from tests.support import ROOT


class Alertmanager(Server):
    def __init__(self, folder):
        address = f"127.0.0.1:{free_port()}"
        self.url = f"http://{address}"
        flags = {
            "config.file": ROOT / "deploy" / "alertmanager.yml",
            "storage.path": folder,
            "web.listen-address": address,
            "cluster.listen-address": "",
        }
        super().__init__(
            [program("prometheus-alertmanager"), *(f"--{k}={v}" for k, v in flags.items())], folder / "log"
        )

    def ready(self):
        return "Listening on" in self.log

    def alerts(self):
        return httpx.get(f"{self.url}/api/v2/alerts", trust_env=False).raise_for_status().json()
