"""Passwords: generated here, and kept only as Argon2id hashes."""

import asyncio
import os
import secrets
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

# OWASP's first choice for Argon2id. The library's default takes 64 MiB a hash, which hundreds of terminals
# signing in at once could not afford.
_HASHER = PasswordHasher(time_cost=2, memory_cost=19_456, parallelism=1)
# They give way to the rest of the machine, so that a rush of sign-ins does not stall entry.
_WORKERS = ThreadPoolExecutor(
    2, "argon2", lambda: os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), min(19, os.nice(0) + 5))
)
# Nothing that is easily misread on paper, such as l, 1, o and 0.
_LETTERS = "abcdefghijkmnpqrstuvwxyz23456789"


def _random_letters(count: int) -> str:
    return "".join(secrets.choice(_LETTERS) for _ in range(count))


def generate_password() -> str:
    return "-".join(_random_letters(4) for _ in range(4))


async def hash_password(password: str) -> str:
    return await asyncio.get_running_loop().run_in_executor(_WORKERS, _HASHER.hash, password)


@cache
def _dummy_hash() -> str:
    return _HASHER.hash(generate_password())


async def is_right(password: str, password_hash: str | None) -> bool:
    """Takes as long for an account that does not exist, so that the time does not tell which do."""

    def verify() -> bool:
        try:
            return _HASHER.verify(password_hash or _dummy_hash(), password)
        except VerificationError:
            return False

    return await asyncio.get_running_loop().run_in_executor(_WORKERS, verify)
