"""The certificate by which the nodes of etcd and Patroni know one another.

Whoever can write to etcd can run commands on the database's machines. So they have a CA of their own, and no
certificate of the site's CA lets anyone in. The keys come from the folder's secret, so old and new files work together.
"""

import ipaddress
from datetime import UTC, datetime
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from anpi.embedded.folder import Folder

_CA = "anpi failover CA"
_NODE = "anpi failover node"
# An expiry would stop the database on a day when nobody expects it.
_VALID_FROM, _VALID_UNTIL = datetime(2020, 1, 1, tzinfo=UTC), datetime(2120, 1, 1, tzinfo=UTC)


class Pems(NamedTuple):
    ca: str
    certificate: str
    key: str


def _key(folder: Folder, name: str) -> ec.EllipticCurvePrivateKey:
    return ec.derive_private_key(int(folder.secret_for(name)[:62], 16), ec.SECP256R1())


def _name(name: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])


def _host_name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        return x509.DNSName(host)


def _issue(folder: Folder, name: str, *extensions: x509.ExtensionType) -> str:
    key, ca_key = _key(folder, name), _key(folder, _CA)
    builder = x509.CertificateBuilder(
        _name(_CA), _name(name), key.public_key(), x509.random_serial_number(), _VALID_FROM, _VALID_UNTIL
    )
    key_ids = (
        x509.SubjectKeyIdentifier.from_public_key(key.public_key()),
        x509.AuthorityKeyIdentifier.from_issuer_public_key(ca_key.public_key()),
    )
    for extension in (*extensions, *key_ids):
        builder = builder.add_extension(extension, critical=isinstance(extension, x509.BasicConstraints))
    return builder.sign(ca_key, hashes.SHA256()).public_bytes(Encoding.PEM).decode()


def pems_for(folder: Folder, host: str) -> Pems:
    signs_certificates = x509.KeyUsage(
        digital_signature=False,
        content_commitment=False,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=True,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    node = f"{_NODE} {host}"[:64]
    return Pems(
        _issue(folder, _CA, x509.BasicConstraints(ca=True, path_length=0), signs_certificates),
        _issue(
            folder,
            node,
            x509.SubjectAlternativeName([_host_name(host)]),
            x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH]),
        ),
        _key(folder, node).private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()).decode(),
    )
