"""The raw sectors of a CD, which disc images and PlayStation XA files share."""

SYNC = b"\0" + b"\xff" * 10 + b"\0"
RAW_SIZE, MODE_2_SIZE, DATA_SIZE = 2352, 2336, 2048


def is_xa_audio(subheader: bytes) -> bool:
    return subheader[2] & 0x2E == 0x24 and subheader[1] != 255
