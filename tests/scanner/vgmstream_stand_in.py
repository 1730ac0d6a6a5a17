"""Answers like vgmstream-cli. Its one format is JSON that lists the subsongs, after `TOY`."""

import json
import os
import struct
import sys


def subsongs_of(path):
    with open(path, "rb") as file:
        raw = file.read()
    if raw.startswith(b"CRASH"):
        os.abort()
    if raw.startswith(b"TOY"):
        return json.loads(raw[4:])
    if raw.startswith(b"RIFF") or os.path.exists(os.path.join(os.path.dirname(path), ".txth")):
        return [{"frames": len(raw)}]
    return None


def describe(song, number, total):
    facts = {
        "sampleRate": 8000,
        "channels": 1,
        "numberOfSamples": song["frames"],
        "loopingInfo": song.get("loop"),
        "encoding": "Toy ADPCM",
        "metadataSource": song.get("source", "Toy header"),
        "streamInfo": {"index": number, "name": song.get("name"), "total": total},
    }
    print(json.dumps(facts))


def main(arguments):
    with open(os.environ["STAND_IN_LOG"], "a") as log:
        print(*arguments[:4], file=log)
    if arguments == ["-V"]:
        extensions = {"vgm": ["toy", "sab"], "common": ["wav", "bin"]}
        print(json.dumps({"version": "r2117", "extensions": extensions}))
        return 0
    assert "-i" in arguments
    chosen = int(arguments[arguments.index("-s") + 1]) if "-s" in arguments else 1
    code = 1
    for path in filter(os.path.isabs, arguments):
        if not (songs := subsongs_of(path)):
            print(f"failed opening {path}", file=sys.stderr)
            continue
        code, total = 0, len(songs) if len(songs) > 1 else 0
        if "-p" in arguments:
            body = struct.pack("<h", chosen) * songs[chosen - 1]["frames"]
            form = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 1, 8000, 16000, 2, 16)
            wave = b"WAVE" + form + b"data" + struct.pack("<I", len(body)) + body
            sys.stdout.buffer.write(b"RIFF" + struct.pack("<I", len(wave)) + wave)
        else:
            for number in range(total if "-S" in arguments else 1):
                describe(songs[number], number + 1 if total else 0, total)
    return code


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
