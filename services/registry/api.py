from datetime import datetime
from typing import Annotated

from msgspec import Meta, Struct

from services.registry import passwords, store
from shared.bodies import FDMA, RED_CROSS, Body, bodies
from shared.incidents import Incident
from shared.messages import IncidentOpened
from shared.problems import Problem, forbidden, invalid
from shared.roles import ADMINISTERING, ALL_STAFF, Account, Role
from shared.runtime.service import Service
from shared.web.routes import ANYONE, Api
from shared.web.tokens import issue_token

api = Api()


class Credentials(Struct, forbid_unknown_fields=True):
    user: Annotated[str, Meta(max_length=200)]
    password: Annotated[str, Meta(max_length=200)]


class Session(Account, frozen=True):
    token: str
    expires_at: datetime


class AccountRequest(Struct, forbid_unknown_fields=True):
    user: Annotated[str, Meta(pattern=r"^[a-z0-9][a-z0-9._-]{2,63}$(?!\n)", description="3 to 64 of a-z 0-9 . _ -")]
    role: Role
    org: Annotated[str, Meta(max_length=6, description="The caller's own body, if absent")] | None = None


class NewAccount(Account, frozen=True):
    password: str


class Accounts(Struct):
    items: list[Account]


class IncidentList(Struct):
    items: list[Incident]


class Bodies(Struct):
    items: list[Body]


@api.route("POST", "/sessions", ANYONE, status=201, at_once=600)
async def sign_in(service: Service, body: Credentials) -> Session:
    """Sign in."""
    async with service.engine.connect() as connection:
        account, password_hash = await store.find_account(connection, body.user)
    if not await passwords.is_right(body.password, password_hash) or account is None:
        raise Problem(
            401, "wrong_credentials", "ユーザー名かパスワードが違います。", "The user or the password is wrong."
        )
    return Session(account.user, account.org, account.role, *issue_token(account, service.settings.token_secret))


@api.route("POST", "/accounts", ADMINISTERING, status=201)
async def create_account(service: Service, caller: Account, body: AccountRequest) -> NewAccount:
    """Create an account, and be told its password this once.

    An administrator creates the accounts of their own body. FDMA's also gives other bodies their administrators.
    """
    account = Account(body.user, body.org or caller.org, body.role)
    if account.org != caller.org and (caller.org, account.role) != (FDMA, "admin"):
        raise forbidden("作成できるのは自団体のアカウントだけです。", "You can create accounts for your own body only.")
    if account.org not in bodies():
        raise invalid(
            "org",
            "6桁の全国地方公共団体コード、fdma、jrc のいずれかにしてください。",
            "Give a six-digit body code, fdma or jrc.",
        )
    if account.role != "admin" and (account.role == "red_cross") != (account.org == RED_CROSS):
        raise invalid(
            "role",
            "red_cross は日本赤十字社だけの権限で、日本赤十字社の権限は red_cross と admin だけです。",
            "Only the Red Cross has the role red_cross, and it has no other but admin.",
        )
    password = passwords.generate_password()
    password_hash = await passwords.hash_password(password)
    async with service.engine.begin() as connection:
        if not await store.add_account(connection, account, password_hash):
            raise Problem(
                409,
                "taken",
                "このユーザー名は使われています。別の名前にしてください。",
                "That user name is taken. Choose another.",
            )
    return NewAccount(account.user, account.org, account.role, password)


@api.route("GET", "/accounts", ADMINISTERING)
async def list_accounts(service: Service, caller: Account) -> Accounts:
    """List the accounts of one's own body."""
    async with service.engine.connect() as connection:
        return Accounts(await store.accounts_of(connection, caller.org))


@api.route("GET", "/bodies", ALL_STAFF)
async def list_bodies() -> Bodies:
    """List every municipality and prefecture, FDMA and the Red Cross."""
    return Bodies(list(bodies().values()))


@api.route("POST", "/incidents", ADMINISTERING, status=201)
async def open_incident(service: Service, caller: Account, body: Incident) -> Incident:
    """Open an incident. Only FDMA's administrators may."""
    if caller.org != FDMA:
        raise forbidden(
            "事案を登録できるのは消防庁の管理者だけです。", "Only an administrator of FDMA opens incidents."
        )
    async with service.transaction() as transaction:
        if not await store.add_incident(transaction.connection, body):
            raise Problem(
                409,
                "taken",
                "この事案IDは使われています。別のIDにしてください。",
                "That incident id is taken. Choose another.",
            )
        await transaction.send(IncidentOpened(incident=body.id, area=FDMA, opened=body))
    return body


@api.route("GET", "/incidents", ALL_STAFF)
async def list_incidents(service: Service) -> IncidentList:
    """List the incidents."""
    async with service.engine.connect() as connection:
        return IncidentList(await store.all_incidents(connection))


@api.route("GET", "/incidents/{incident}", ALL_STAFF)
async def show_incident(incident: Incident) -> Incident:
    """Show one incident."""
    return incident
