"""Data under AES-256, with a key that the user gave."""

from collections.abc import Hashable, Sequence
from typing import Any

from carver.sources.keys import Key
from carver.sources.recipes import restorable
from carver.sources.view import Derived, View

_KEY_SIZE, _UNIT = 32, 16


def aes_keys(keys: Sequence[Key]) -> list[Key]:
    return [key for key in keys if key.as_bytes(_KEY_SIZE)]


def padded(size: int) -> int:
    """The cipher works on whole units of 16 bytes."""
    return size + -size % _UNIT


def decrypt(raw: bytes, key: Key, nonce: bytes = b"") -> bytes:
    """In CTR mode with a `nonce`. Otherwise in ECB mode, where a last part of a unit is lost."""
    from Cryptodome.Cipher import AES

    secret = key.as_bytes(_KEY_SIZE)
    assert secret
    if nonce:
        return AES.new(secret, AES.MODE_CTR, nonce=nonce, initial_value=0).decrypt(raw)
    return AES.new(secret, AES.MODE_ECB).decrypt(raw[: len(raw) - len(raw) % _UNIT])


@restorable
class Decrypted(Derived):
    """A view that is encrypted in ECB mode."""

    __slots__ = ("_secret",)

    def __init__(self, base: View, secret: Key) -> None:
        self.base = base
        self.size = base.size - base.size % _UNIT
        self._secret = secret

    def __reduce__(self) -> tuple[Any, ...]:
        return Decrypted, (self.base, self._secret)

    @property
    def key(self) -> Hashable:
        return self.base.key, self._secret

    @property
    def secret(self) -> Key:
        return self._secret

    def read(self, offset: int, size: int) -> bytes:
        within = offset % _UNIT
        raw = self.base.read(offset - within, padded(within + size))
        return decrypt(raw, self._secret)[within : within + size]
