"""Apache Kafka from its jars. `python -m tests.servers.kafka` runs a broker until Ctrl-C."""

import subprocess
import sys
import tempfile
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from filelock import FileLock

from tests.servers.process import NotInstalled, Server, free_port, program

_POM = Path(__file__).with_name("pom.xml")
_JAVA_OPTIONS = ["-Xmx768m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Djava.net.preferIPv4Stack=true"]
USER, PASSWORD = "planner", "right-s3cret"


def jars():
    folder = Path(__file__).parents[2] / ".cache" / f"kafka-{sha256(_POM.read_bytes()).hexdigest()[:8]}"
    folder.parent.mkdir(exist_ok=True)
    with FileLock(f"{folder}.lock"):
        if not (folder / "complete").exists():
            goal = ["dependency:copy-dependencies", f"-DoutputDirectory={folder}", "-DincludeScope=runtime"]
            subprocess.run([program("mvn"), "-q", "-B", "-f", _POM, *goal], check=True)
            (folder / "complete").touch()
    return folder


class Kafka(Server):
    """With `secure`, it has a second listener that demands TLS and a password."""

    def __init__(self, folder, port=None, *, secure=False):
        self.address = f"127.0.0.1:{port or free_port()}"
        controller = f"127.0.0.1:{free_port()}"
        listeners = f"PLAINTEXT://{self.address}"
        settings, users = {}, []
        if secure:
            self.secure_address, self.certificate = f"127.0.0.1:{free_port()}", folder / "certificate.pem"
            listeners += f",SECURE://{self.secure_address}"
            settings = _secure_listener(folder, self.certificate)
            users = [f"--add-scram=SCRAM-SHA-{bits}=[name={USER},password={PASSWORD}]" for bits in (256, 512)]
        settings |= {
            "process.roles": "broker,controller",
            "node.id": 1,
            "listeners": f"{listeners},CONTROLLER://{controller}",
            "advertised.listeners": listeners,
            "controller.quorum.voters": f"1@{controller}",
            "controller.listener.names": "CONTROLLER",
            "inter.broker.listener.name": "PLAINTEXT",
            "listener.security.protocol.map": "CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SECURE:SASL_SSL",
            "log.dirs": folder / "data",
            "auto.create.topics.enable": "false",
            "group.initial.rebalance.delay.ms": 0,
            "group.min.session.timeout.ms": 1_000,
            "offsets.topic.num.partitions": 1,
            "offsets.topic.replication.factor": 1,
            "transaction.state.log.num.partitions": 1,
            "transaction.state.log.replication.factor": 1,
            "transaction.state.log.min.isr": 1,
        }
        file = folder / "server.properties"
        file.write_text("".join(f"{key}={value}\n" for key, value in settings.items()))
        java = [program("java"), *_JAVA_OPTIONS, "-cp", f"{jars()}/*"]
        storage = ["kafka.tools.StorageTool", "format", "-t", "SparecastTestCluster0A", "-c", file, *users]
        subprocess.run([*java, *storage], check=True, capture_output=True)
        super().__init__([*java, "kafka.Kafka", file], folder / "kafka.log")

    def ready(self):
        return "Kafka Server started" in self.log


def make_certificate(key, certificate):
    subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=IP:127.0.0.1"]
    request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "2", *subject]
    subprocess.run([program("openssl"), *request, "-keyout", key, "-out", certificate], check=True, capture_output=True)


def _secure_listener(folder, certificate):
    key, store = folder / "key.pem", folder / "store.pem"
    make_certificate(key, certificate)
    store.write_text(key.read_text() + certificate.read_text())
    login = "org.apache.kafka.common.security.{}LoginModule required{};"
    settings = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": store,
        "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
        "plain.sasl.jaas.config": login.format("plain.Plain", f' user_{USER}="{PASSWORD}"'),
        "scram-sha-256.sasl.jaas.config": login.format("scram.Scram", ""),
        "scram-sha-512.sasl.jaas.config": login.format("scram.Scram", ""),
    }
    return {f"listener.name.secure.{name}": value for name, value in settings.items()}


if __name__ == "__main__":
    try:
        with suppress(KeyboardInterrupt), tempfile.TemporaryDirectory() as name, Kafka(Path(name), 9092) as broker:
            print(f"Kafka listens on {broker.address}. Ctrl-C stops it and deletes its messages.", flush=True)
            broker.process.wait()
            sys.exit(f"The broker has ended. Its log ends:\n{broker.log[-1_000:]}")
    except NotInstalled as error:
        sys.exit(f"{error}. The broker needs Java 17 or later, and Maven.")
