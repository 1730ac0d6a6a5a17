"""CRI's HCA, through cridecoder."""

import cridecoder
import numpy as np

from carver.errors import DecodeError
from carver.model import Encoding, Samples


def decode(raw: bytes, encoding: Encoding) -> Samples:
    try:
        wav = cridecoder.decode_hca_bytes(raw)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        raise DecodeError(f"the hca data does not decode ({error})") from error
    at = 12
    while at + 8 <= len(wav):
        size = int.from_bytes(wav[at + 4 : at + 8], "little")
        if wav.startswith(b"data", at):
            frames = min(size, len(wav) - at - 8) // (2 * encoding.channels)
            return np.ndarray((frames, encoding.channels), "<i2", wav, at + 8)
        at += 8 + size + size % 2
    raise DecodeError("the hca data does not decode")
