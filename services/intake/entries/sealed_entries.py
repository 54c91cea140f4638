"""An entry that waits on a terminal is sealed: a NaCl box from a key that the terminal has thrown away."""

import hmac
from typing import Annotated

from msgspec import Meta, Struct
from nacl.exceptions import CryptoError
from nacl.public import Box, PrivateKey, PublicKey
from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert

from services.intake.tables import sealing_key
from shared.problems import Problem
from shared.runtime.service import Service
from shared.translations.phrases import _


class Sealed(Struct, forbid_unknown_fields=True):
    sender: Annotated[bytes, Meta(min_length=32, max_length=32)]
    nonce: Annotated[bytes, Meta(min_length=24, max_length=24)]
    box: bytes


class Seal:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._key: PrivateKey | None = None

    async def _private_key(self) -> PrivateKey:
        if self._key is None:
            async with self._service.engine.begin() as connection:
                new = insert(sealing_key).values(id=1, secret=bytes(PrivateKey.generate()))
                await connection.execute(new.on_conflict_do_nothing())
                secret = (await connection.execute(select(sealing_key.c.secret))).scalar_one()
            self._key = PrivateKey(secret)
        return self._key

    async def public_key(self) -> bytes:
        return bytes((await self._private_key()).public_key)

    async def secret_for(self, purpose: str) -> str:
        """No other service can work it out."""
        return hmac.digest(bytes(await self._private_key()), purpose.encode(), "sha256").hex()

    async def open(self, sealed: Sealed) -> bytes:
        try:
            return Box(await self._private_key(), PublicKey(sealed.sender)).decrypt(sealed.box, sealed.nonce)
        except CryptoError:
            raise Problem(
                422,
                "not_sealed_for_this_server",
                _("This was encrypted for another server, and cannot be read. Tell the operator."),
            ) from None
