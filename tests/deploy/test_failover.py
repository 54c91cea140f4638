import json
import ssl
from contextlib import suppress

import pytest

from anpi.failure import Failure
from anpi.settings_files import read_settings
from deploy.make_secrets import make_secrets
from shared.runtime.primary import url_of_each_server

MACHINES = "db1.example:5432, db2.example,192.0.2.3:5433"


def test_each_database_machine_gets_its_own_files_and_every_service_names_them_all(tmp_path):
    make_secrets(tmp_path, MACHINES, failover=True, buffers="32GB", tls=tmp_path)
    assert len(url_of_each_server(read_settings(tmp_path, "intake").database_url)) == 3
    configs = {each.name: json.loads((each / "patroni.yml").read_text()) for each in (tmp_path / "failover").iterdir()}
    assert [name for name, config in configs.items() if "bootstrap" in config] == ["db1.example"]
    third = configs["192.0.2.3"]["postgresql"]
    assert (third["connect_address"], third["parameters"]["shared_buffers"]) == ("192.0.2.3:5433", "32GB")
    assert all(line.startswith("hostssl ") for line in third["pg_hba"])
    assert {file.stat().st_mode & 0o077 for file in tmp_path.glob("failover/*/*")} == {0}


def _shake_hands(server, client, name):
    """Over memory, with each side's files."""
    server_context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=server / "failover-ca.pem")
    server_context.verify_mode = ssl.CERT_REQUIRED
    server_context.load_cert_chain(server / "failover.pem", server / "failover.key")
    client_context = ssl.create_default_context(cafile=server / "failover-ca.pem")
    client_context.load_cert_chain(client / "failover.pem", client / "failover.key")
    there, back = ssl.MemoryBIO(), ssl.MemoryBIO()
    ends = client_context.wrap_bio(back, there, server_hostname=name), server_context.wrap_bio(there, back, True)
    for end in ends * 2:
        with suppress(ssl.SSLWantReadError):
            end.do_handshake()
    return ends[1].getpeercert()


def test_the_nodes_know_files_that_were_written_later_but_not_those_of_another_installation(tmp_path):
    ours, theirs, earlier = tmp_path / "ours", tmp_path / "theirs", tmp_path / "earlier"
    make_secrets(ours, MACHINES, failover=True)
    (ours / "failover/db1.example").rename(earlier)
    for folder in (ours, theirs):
        make_secrets(folder, MACHINES, failover=True)
    assert _shake_hands(earlier, ours / "failover/192.0.2.3", "db1.example")
    with pytest.raises(ssl.SSLCertVerificationError):
        _shake_hands(earlier, theirs / "failover/192.0.2.3", "db1.example")


@pytest.mark.parametrize(
    ("postgres", "buffers", "cure"),
    [
        ("db1,db2", "2GB", "three different machines"),
        ("db1:5432,db1:5433,db2", "2GB", "three different machines"),
        ("db1,db2,../db3", "2GB", "not a host name"),
        ("db1,db2,db3:five", "2GB", "not a host name"),
        ("db1,db2,db3", "lots", "such as 512MB"),
    ],
)
def test_a_mistake_in_the_machines_is_refused_before_anything_is_written(tmp_path, postgres, buffers, cure):
    with pytest.raises(Failure, match=cure):
        make_secrets(tmp_path / "secrets", postgres, failover=True, buffers=buffers)
    assert not (tmp_path / "secrets").exists()
