"""A CA, a certificate from it for loopback, and a CA that has nothing to do with either."""

import ssl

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
