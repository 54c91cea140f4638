"""A CA, a certificate from it for loopback, and a CA that has nothing to do with either."""

import socket
import ssl
import warnings

import httpx
import pytest
import trustme


class Certificates:
    """The names are those that `make secrets --tls` expects."""

    def __init__(self, folder):
        folder.mkdir(exist_ok=True)
        self.folder = folder
        self.ca, self.wrong_ca, self.certificate, self.key, self.wrong_key = (
            folder / name for name in ("ca.pem", "wrong-ca.pem", "node.pem", "node.key", "wrong.key")
        )
        authority, stranger = trustme.CA(), trustme.CA()
        issued = authority.issue_cert("127.0.0.1", "anpi-inner.example")
        authority.cert_pem.write_to_path(self.ca)
        issued.cert_chain_pems[0].write_to_path(self.certificate)
        issued.private_key_pem.write_to_path(self.key)
        stranger.cert_pem.write_to_path(self.wrong_ca)
        stranger.private_key_pem.write_to_path(self.wrong_key)

    def variables(self, prefix="ANPI_TLS"):
        return {f"{prefix}_CERTIFICATE": str(self.certificate), f"{prefix}_KEY": str(self.key)}

    def trust(self, wrongly=False):
        return ssl.create_default_context(cafile=self.wrong_ca if wrongly else self.ca)


def shake_hands(url, certificates, version):
    context = certificates.trust()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        context.minimum_version = context.maximum_version = version
    context.set_ciphers("ALL:@SECLEVEL=0")
    with (
        socket.create_connection(("127.0.0.1", httpx.URL(url).port)) as plain,
        context.wrap_socket(plain, server_hostname="127.0.0.1") as secure,
    ):
        return secure.version()


def assert_modern_tls_from_our_ca(url, certificates):
    assert shake_hands(url, certificates, ssl.TLSVersion.TLSv1_2) == "TLSv1.2"
    with pytest.raises((ssl.SSLError, ConnectionError), match=r"ALERT_PROTOCOL_VERSION|EOF|reset"):
        shake_hands(url, certificates, ssl.TLSVersion.TLSv1_1)
    with pytest.raises(httpx.ConnectError, match="CERTIFICATE_VERIFY_FAILED"):
        httpx.get(url, verify=certificates.trust(wrongly=True), trust_env=False)
