"""Prometheus with the project's own configuration, pointed at one process on loopback."""

import httpx
import yaml

from tests.servers.process import Server, free_port, program
from tests.support import ROOT

SETTINGS = ROOT / "deploy" / "prometheus"


class Prometheus(Server):
    def __init__(self, folder, target, token):
        config = yaml.safe_load((SETTINGS / "prometheus.yml").read_text())
        (job,) = config["scrape_configs"]
        del config["alerting"], job["dns_sd_configs"]
        config |= {"global": {"scrape_interval": "1s"}, "rule_files": [str(SETTINGS / "rules.yml")]}
        job |= {"static_configs": [{"targets": [target]}], "authorization": {"credentials_file": str(folder / "token")}}
        (folder / "token").write_text(token)
        self.config = folder / "prometheus.yml"
        self.config.write_text(yaml.safe_dump(config))
        self.address = f"127.0.0.1:{free_port()}"
        flags = {"config.file": self.config, "storage.tsdb.path": folder / "series", "web.listen-address": self.address}
        super().__init__(
            [program("prometheus"), *(f"--{name}={value}" for name, value in flags.items())], folder / "log"
        )

    def ready(self):
        return "Server is ready" in self.log

    def query(self, expression):
        reply = httpx.get(f"http://{self.address}/api/v1/query", params={"query": expression}, trust_env=False)
        return [(each["metric"], float(each["value"][1])) for each in reply.raise_for_status().json()["data"]["result"]]
