"""From one secret that every service has, to a key that only the registry has."""

import os
import time
from datetime import UTC, datetime, timedelta

import jwt
import pytest
from msgspec.structs import asdict, replace

from anpi.embedded.folder import TOKEN_STAGE
from anpi.settings_files import read_settings
from deploy.make_secrets import make_secrets
from shared.problems import Problem
from shared.runtime.registry_state import RegistryState
from shared.runtime.settings import Misconfigured, Settings
from shared.web.tokens import Claims, extend, read_token, sign

CLAIMS = Claims("clerk", "172049", "organiser")
NOTHING_REVOKED = RegistryState(None, None, None)


@pytest.fixture
def stage(tmp_path):
    """Runs `make secrets`, and gives the settings of the registry and of another service."""

    def stage(tokens=None):
        make_secrets(tmp_path, tokens=tokens)
        return read_settings(tmp_path, "registry").checked_for("registry"), read_settings(tmp_path, "search")

    mask = os.umask(0o077)
    yield stage
    os.umask(mask)


def claims_in(token, settings):
    try:
        return read_token(token, settings, NOTHING_REVOKED)
    except Problem:
        return None


def test_a_new_folder_never_takes_a_token_of_the_shared_secret(stage):
    for registry, search in (stage(), stage("key")):
        assert (claims_in(sign(CLAIMS, registry), search), claims_in(sign(CLAIMS, search), registry)) == (CLAIMS, None)


def test_an_earlier_folder_takes_them_for_a_day_that_is_set_once(stage, tmp_path):
    old_token = sign(CLAIMS, stage("secret")[0])
    (tmp_path / TOKEN_STAGE).unlink()
    registry, search = stage()
    assert registry.token_private_key
    assert timedelta(hours=23) < search.token_secret_until - datetime.now(UTC) <= timedelta(hours=24)
    assert claims_in(old_token, search) == CLAIMS
    (tmp_path / TOKEN_STAGE).write_text("key 2020-01-01T00:00:00Z\n")
    assert [claims_in(old_token, each) for each in (*stage(), *stage("key"))] == [None] * 4


def test_processes_of_neighbouring_stages_take_each_others_tokens_and_cookies(stage):
    secret, both, key = stage("secret"), stage("both"), stage("key")
    assert secret[1].as_variables().keys() == both[1].as_variables().keys() - {
        "ANPI_TOKEN_PUBLIC_KEY",
        "ANPI_TOKEN_SECRET_UNTIL",
    }
    of_a_browser = replace(CLAIMS, exp=int(time.time()) + 60, end=CLAIMS.exp)
    later = replace(of_a_browser, exp=of_a_browser.exp + 60)
    for running in ((secret, both), (both, key)):
        for registry, _ in running:
            for _, renewing in running:
                cookie = extend(sign(of_a_browser, registry), later, renewing)
                for reading in (*running[0], *running[1]):
                    assert (claims_in(sign(CLAIMS, registry), reading), claims_in(cookie, reading)) == (CLAIMS, later)
    # This is all that a release without keys can do.
    assert jwt.decode(extend(sign(of_a_browser, both[0]), later, both[1]), secret[1].token_secret, ["HS256"])
    assert claims_in(sign(CLAIMS, key[0]), secret[1]) is None


def test_a_plain_run_leaves_an_upgrade_at_its_stage(stage):
    assert stage("both") == stage()


def test_nothing_that_comes_of_a_token_of_the_secret_outlasts_the_stated_time(stage):
    stage("both")
    registry, search = stage("key")
    for_years = replace(CLAIMS, exp=time.time() + 1e8, end=time.time() + 1e8)
    signed_again = claims_in(sign(claims_in(sign(for_years, search), registry), registry), search)
    assert signed_again.exp == signed_again.end == search.token_secret_until.timestamp()


def test_another_service_can_extend_a_session_to_its_signed_end_and_change_nothing_else(stage):
    registry, search = stage()
    idle = sign(replace(CLAIMS, exp=time.time() - 1, end=CLAIMS.exp), registry)
    signed, until, mac = idle.split("~")
    for token in (idle, signed, f"{signed}~{int(until) + 60_000}~{mac}", f"{signed}~", f"{signed}~あ~{mac}", "~", ""):
        assert claims_in(token, search) is None
    wanted = Claims("admin", "fdma", "admin", exp=CLAIMS.exp + 1e6, end=CLAIMS.exp + 1e6)
    assert claims_in(extend(idle, wanted, search), registry) == replace(CLAIMS, end=CLAIMS.exp)


def test_the_public_key_is_never_taken_as_a_shared_secret(stage):
    _, search = stage("both")
    for key in (search.token_public_key, bytes.fromhex(search.token_public_key)):
        assert claims_in(jwt.encode(asdict(CLAIMS), key, "HS256"), search) is None


def test_a_new_token_secret_ends_the_sessions_that_the_key_signed(stage):
    registry, search = stage()
    assert claims_in(sign(CLAIMS, registry), replace(search, token_secret="n" * 32)) is None


@pytest.mark.parametrize(
    ("service", "change", "cure"),
    [
        ("search", {}, "Take it away from search"),
        ("registry", {"ANPI_TOKEN_PRIVATE_KEY": ""}, "Give the registry ANPI_TOKEN_PRIVATE_KEY"),
        ("registry", {"ANPI_TOKEN_PUBLIC_KEY": ""}, "anpi token-keys"),
        ("registry", {"ANPI_TOKEN_PUBLIC_KEY": "short"}, "ANPI_TOKEN_PUBLIC_KEY"),
        ("registry", {"ANPI_TOKEN_SECRET_UNTIL": "2030-01-01T00:00:00"}, "ANPI_TOKEN_SECRET_UNTIL.*timezone"),
    ],
)
def test_keys_that_cannot_work_are_named(stage, service, change, cure):
    with pytest.raises(Misconfigured, match=cure):
        Settings.from_variables(stage()[0].as_variables() | change).checked_for(service)
