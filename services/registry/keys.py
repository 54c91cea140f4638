"""Keys for the registry's own purposes, all from one secret."""

import hmac

from shared.runtime.settings import Settings


def key_for(settings: Settings, purpose: str) -> bytes:
    return hmac.digest((settings.registry_secret or settings.token_secret).encode(), purpose.encode(), "sha256")
