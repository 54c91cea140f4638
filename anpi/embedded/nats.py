"""The embedded NATS: on loopback, behind a password, and with every write on disk before it is acknowledged."""

from contextlib import ExitStack

from anpi.embedded.child import Child, free_port, is_listening
from anpi.embedded.folder import Folder
from anpi.private_files import write_private
from anpi.programs.nats import find_nats


def nats_program() -> str:
    return str(find_nats().path)


def start_nats(folder: Folder, stack: ExitStack) -> tuple[Child, str]:
    """The server and its URL."""
    port = free_port()
    password = folder.secret_for("nats")
    write_private(
        folder.path / "nats.conf",
        f'listen: "127.0.0.1:{port}"\n'
        f'authorization {{ user: anpi, password: "{password}", timeout: 30 }}\n'
        'jetstream { store_dir: "nats", sync_interval: always }\n',
    )

    server = Child("nats", folder, [nats_program(), "--config", "nats.conf"], folder.path)
    stack.callback(server.stop)
    server.start()
    server.wait_until(lambda: is_listening(port))
    return server, f"nats://anpi:{password}@127.0.0.1:{port}"
