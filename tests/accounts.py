"""Accounts of a test's own, so that it may change, stop and misuse them."""

from uuid import uuid4

import httpx

from tests.nation import FDMA, WAJIMA, ok

PASSWORD = "Noto-hantou+26"


def bearer(token):
    return {"Authorization": f"Bearer {token}", "Accept-Language": "en"}


class Staff:
    """Issued by the demo's administrator of the body, or by another `Staff`, and past the first change of password."""

    def __init__(self, installation, role, org=WAJIMA, by=None, **details):
        self.installation, self.user, self.org = installation, f"t-{uuid4().hex[:10]}", org
        wanted = {"user": self.user, "role": role, "org": org, **details}
        if by:
            issued = by.call("POST", "/accounts", json=wanted)
        else:
            issued = installation.call("POST", "/accounts", FDMA if role == "admin" else org, "admin", json=wanted)
        self.initial = ok(issued)["password"]
        self.token = ok(self.sign_in(self.initial))["token"]
        change = {"password": self.initial, "new_password": PASSWORD}
        session = ok(self.call("PUT", "/account/password", json=change))
        self.token, self.device = session["token"], session["device"]

    def sign_in(self, password=PASSWORD, url="", headers=None, **more):
        credentials = {"user": self.user, "password": password, **more}
        return self.installation.http.post(f"{url}/api/v1/sessions", json=credentials, headers=headers)

    def call(self, method, path, url="", **request):
        return self.installation.http.request(method, f"{url}/api/v1{path}", headers=bearer(self.token), **request)


def signed_in(installation, issued):
    """An ID that has just been issued, past the first change of password."""
    staff = Staff.__new__(Staff)
    staff.installation, staff.user = installation, issued["user"]
    staff.token = ok(staff.sign_in(issued["password"]))["token"]
    change = {"password": issued["password"], "new_password": PASSWORD}
    staff.token = ok(staff.call("PUT", "/account/password", json=change))["token"]
    return staff


def from_address(address, url):
    """A client at another loopback address."""
    return httpx.Client(base_url=url, transport=httpx.HTTPTransport(local_address=address), timeout=60, trust_env=False)
