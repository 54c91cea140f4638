"""What signs a folder's tokens, and the stages by which a running installation moves from the secret to the key.

secret   The registry signs with the secret that every service has, and nothing else is taken.
both     It still does, but every service would also take a token that is signed with its key.
key      It signs with its key. If a time follows the word, the secret's tokens are taken until then.
"""

from datetime import UTC, datetime
from typing import Literal

from msgspec.structs import replace

from anpi.embedded.folder import TOKEN_STAGE, Folder
from anpi.failure import Failure
from anpi.private_files import write_private
from shared.runtime.settings import Settings, public_key_of
from shared.web.tokens import LIFETIME

Stage = Literal["secret", "both", "key"]
# One lifetime in which to restart the registry, and one for the last session that it began before.
_GRACE = 2 * LIFETIME
# While the registry signs with the secret, a time that passed would sign everybody out for good.
_NO_END = datetime(9999, 1, 1, tzinfo=UTC)


def stored_stage(folder: Folder) -> tuple[Stage, datetime | None] | None:
    """With the time until which the secret's tokens are taken. None for a folder from before there were keys."""
    file = folder.path / TOKEN_STAGE
    try:
        match file.read_text().split():
            case ["secret"]:
                return "secret", None
            case ["both"]:
                return "both", _NO_END
            case ["key"]:
                return "key", None
            case ["key", until]:
                return "key", datetime.fromisoformat(until).astimezone(UTC)
    except FileNotFoundError:
        return None
    except ValueError:
        pass
    raise Failure(f"{file} cannot be read. Write the word `key` in it.")


def move_to(folder: Folder, stage: Stage) -> None:
    """Asking again for the stage that it has changes nothing, so the secret's time is set once."""
    stored = stored_stage(folder)
    if stored is None or stored[0] != stage:
        until = f" {datetime.now(UTC) + _GRACE:%Y-%m-%dT%H:%M:%SZ}" if stage == "key" else ""
        write_private(folder.path / TOKEN_STAGE, f"{stage}{until}\n")


def take_only_the_key(folder: Folder) -> None:
    """For a restore, which leaves no session to run out."""
    write_private(folder.path / TOKEN_STAGE, "key\n")


def with_token_keys(settings: Settings, folder: Folder, service: str) -> Settings:
    """A folder from before there were keys moves to the key here."""
    stored = stored_stage(folder)
    if stored is None:
        move_to(folder, "key")
        return with_token_keys(settings, folder, service)
    stage, until = stored
    # No service has the folder's secret. A restore changes the token secret, and so this too.
    private_key = folder.secret_for(f"token key {folder.token_secret}")
    return replace(
        settings,
        token_secret=folder.token_secret,
        token_public_key=None if stage == "secret" else public_key_of(private_key),
        token_private_key=private_key if (stage, service) == ("key", "registry") else None,
        token_secret_until=until,
    )
