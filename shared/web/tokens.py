"""Bearer tokens. The registry signs one, and every service can check it without asking."""

from datetime import datetime, timedelta

import jwt

from shared.japanese.dates import now
from shared.problems import Problem
from shared.roles import Account

LIFETIME = timedelta(hours=12)


def issue_token(account: Account, secret: str) -> tuple[str, datetime]:
    expires_at = now().replace(microsecond=0) + LIFETIME
    claims = {"sub": account.user, "org": account.org, "role": account.role, "exp": expires_at}
    return jwt.encode(claims, secret, algorithm="HS256"), expires_at


def account_of(token: str, secret: str) -> Account:
    try:
        claims = jwt.decode(
            token,
            secret,
            algorithms=["HS256"],
            options={"require": ["sub", "org", "role", "exp"]},
        )
    except jwt.InvalidTokenError:
        raise Problem(
            401,
            "not_signed_in",
            "ログインしていないか、有効期限が切れています。ログインしてください。",
            "You are not signed in, or the session has expired. Sign in.",
        ) from None
    return Account(claims["sub"], claims["org"], claims["role"])
