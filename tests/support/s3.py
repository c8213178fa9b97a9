"""A real S3 server, SeaweedFS, on the loopback interface and with made-up credentials."""

import contextlib
import json
import socket
import subprocess
from dataclasses import dataclass
from typing import Any

from support.operations import started, wait_for

WRITER = ("test-writer", "made-up-secret-of-the-writer")
READER = ("test-reader", "made-up-secret-of-the-reader")


@dataclass(frozen=True)
class Bucket:
    """A bucket, as another client than crosscred's sees it."""

    client: Any
    name: str

    def __truediv__(self, key):
        return f"s3://{self.name}/{key}"

    def put(self, key, content):
        self.client.put_object(Bucket=self.name, Key=key, Body=content)

    def get(self, key):
        return self.client.get_object(Bucket=self.name, Key=key)["Body"].read()

    def keys(self):
        return [
            one["Key"] for one in self.client.list_objects_v2(Bucket=self.name).get("Contents", [])
        ]


def environment(endpoint, folder):
    """Variables that point every AWS client at this endpoint, and at nothing of the user's."""
    return {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ACCESS_KEY_ID": WRITER[0],
        "AWS_SECRET_ACCESS_KEY": WRITER[1],
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": str(folder / "aws-config"),
        "AWS_SHARED_CREDENTIALS_FILE": str(folder / "aws-credentials"),
        "NO_PROXY": "127.0.0.1",
    }


def connect(endpoint):
    from botocore.session import Session

    return Session().create_client(
        "s3",
        "us-east-1",
        endpoint_url=endpoint,
        aws_access_key_id=WRITER[0],
        aws_secret_access_key=WRITER[1],
    )


@contextlib.contextmanager
def server(weed, folder):
    """Yield the endpoint of a new server."""
    identities = [
        {"name": key, "credentials": [{"accessKey": key, "secretKey": secret}], "actions": actions}
        for (key, secret), actions in ((WRITER, ["Admin"]), (READER, ["Read"]))
    ]
    (folder / "s3.json").write_text(json.dumps({"identities": identities}))
    names = [
        f"{part}.port{kind}"
        for part in ("master", "volume", "filer", "s3")
        for kind in ("", ".grpc")
    ]
    with contextlib.ExitStack() as held:
        sockets = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in names]
        ports = {name: one.getsockname()[1] for name, one in zip(names, sockets, strict=True)}
    options = ports | {
        "dir": folder,
        "ip": "127.0.0.1",
        "ip.bind": "127.0.0.1",
        "master.telemetry": "false",
        "master.volumeSizeLimitMB": 16,
        "volume.max": 400,
        "volume.minFreeSpace": "10MiB",
        "filer.localSocket": "filer.sock",
        "s3": "true",
        "s3.config": "s3.json",
        "s3.localSocket": "s3.sock",
        "s3.port.iceberg": 0,
    }
    command = [weed, "server", *(f"-{name}={value}" for name, value in options.items())]

    def listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", ports["s3.port"])) == 0

    with (
        (folder / "log").open("w") as log,
        started(command, cwd=folder, stdout=log, stderr=subprocess.STDOUT),
    ):
        wait_for(listening, 120)
        yield f"http://127.0.0.1:{ports['s3.port']}"
