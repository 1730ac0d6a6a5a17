"""How right and how fast --content and --transcribe are: `python -m benchmarks.listening`."""

import argparse
import gzip
import json
import os
import random
import re
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

import carver
from benchmarks import measure
from benchmarks.debian import unpack_packages
from carver.listen import models
from carver.model import CONTENTS

# The rules were chosen on the first of these sets. The second was kept back to check them.
_TUNED_ON = (
    *("btanks-data", "colobot-common-sounds", "endless-sky-data", "extremetuxracer-data"),
    *("fillets-ng-data", "fillets-ng-data-nl", "flare-game", "freedroidrpg-data"),
    *("hedgewars-data", "lincity-ng-data", "naev-data", "neverball-common", "openarena-data"),
    *("supertux-data", "supertuxkart-data", "warmux-data", "warzone2100-data", "warzone2100-music"),
)
_KEPT_BACK = (
    *("blobwars-data", "chromium-bsu-data", "ktuberling-data"),
    *("megaglest-data", "nexuiz-music", "starfighter-data", "widelands-data", "tuxmath-data"),
)
_FOLDERS = {
    "speech": r"/(nl|voices?|speech|voice_samples|tutorial|extra|memressp|countdown)/"
    r"|/(vtoltalk|taunts)/|ktuberling/sounds/",
    "music": r"/(musics?|tunes|bgm|cdtracks)/",
    "effect": r"(?<!fillets-ng)/(sounds?|sfx|snd|effects|soundfx|wav)/",
}
_MOST_OF_A_KIND = 200  # from one package
_NUMBER = re.compile(r"\d|\b(one|two|three|four|five|six|seven|eight|nine|zero)\b|[\[(<*#]", re.I)
_CLIP_BY_CLIP = """
import faster_whisper, json, os, sys
model = faster_whisper.WhisperModel(sys.argv[1], compute_type="int8", cpu_threads=os.cpu_count())
heard = {
    name: " ".join(each.text for each in model.transcribe(f"{sys.argv[2]}/{name}", beam_size=1)[0])
    for name in os.listdir(sys.argv[2])
}
json.dump(heard, open(sys.argv[3], "w"))
"""


def content(folder: Path, given: argparse.Namespace) -> None:
    """A sound's label is its folder in the game. carver sees it under a number alone."""
    for title, packages in (("tuned on", _TUNED_ON), ("kept back", _KEPT_BACK)):
        totals, rights = Counter[str](), Counter[str]()
        for package in packages:
            labels = _hidden(package, folder / package)
            found = carver.scan(folder / package / "hidden", content=CONTENTS, index=False).sounds
            right = Counter(
                labels[str(s.name)] for s in found if s.tags["content"] == labels[str(s.name)]
            )
            counts = Counter(labels.values())
            print(f"  {package}: {_shares(right, counts)}", flush=True)
            totals, rights = totals + counts, rights + right
            shutil.rmtree(folder / package)
        print(f"All {title}: {_shares(rights, totals)}")


def _hidden(package: str, folder: Path) -> dict[str, str]:
    unpack_packages([package], folder)
    (folder / "hidden").mkdir()
    sounds = [each for each in carver.scan(folder / package, index=False).sounds if each.frames]
    random.Random(0).shuffle(sounds)
    labels: dict[str, str] = {}
    for number, sound in enumerate(sounds):
        path = f"{sound.source.removeprefix(str(folder))}/{sound.member or ''}".lower()
        kind = next((kind for kind, named in _FOLDERS.items() if re.search(named, path)), None)
        if kind and sound.extent == "exact" and list(labels.values()).count(kind) < _MOST_OF_A_KIND:
            sound.save(folder / "hidden" / str(number))
            labels[str(number)] = kind
    return labels


def _shares(right: Counter[str], counts: Counter[str]) -> str:
    return ", ".join(
        f"{k} {right[k] / counts[k]:.1%} of {counts[k]}" for k in CONTENTS if counts[k]
    )


def words(folder: Path, given: argparse.Namespace) -> None:
    """Each run starts with no kept transcripts, and is timed as a whole process."""
    for language, lines in (("English", _english(folder)), ("Dutch", _dutch(folder))):
        chosen = random.Random(0).sample(sorted(lines), given.lines)
        (clips := folder / language).mkdir()
        for path in chosen:
            shutil.copy(path, clips)
        said = {path.name: lines[path] for path in chosen}
        print(f"{language}: {len(said)} lines, {carver.scan(clips).duration:.0f} s")
        for model in given.models:
            _compare(clips, said, model, folder / "heard.json", language == "English")


def _compare(clips: Path, said: dict[str, str], model: str, saved: Path, with_peer: bool) -> None:
    job = measure.carver("report", clips, "--transcribe", "--model", model, "-o", saved)
    carver.cache_clear(transcripts=True)
    ready = models.ready_folder(model, None, 1, str(saved.parent))
    megabytes = measure.peak_megabytes(job)
    shutil.rmtree(Path(os.environ["CARVER_CACHE"], "transcripts"))
    seconds = measure.seconds(job)
    sounds = json.loads(saved.read_text())["sounds"]
    heard = {Path(each["source"]).name: each["tags"].get("transcript", "") for each in sounds}
    again = measure.seconds(job)
    print(f"  {model}: {_wrong(said, heard):.1%} wrong in {seconds:.1f} s and {megabytes:.0f} MB")
    print(f"    from the kept transcripts: {again:.1f} s")
    if with_peer:
        peer = measure.seconds(
            measure.Job((sys.executable, "-c", _CLIP_BY_CLIP, ready, clips, saved))
        )
        wrong = _wrong(said, json.loads(saved.read_text()))
        print(
            f"    clip by clip: {wrong:.1%} wrong, {peer:.1f} s, {peer / seconds:.1f} times as long"
        )
    saved.unlink()


def _english(folder: Path) -> dict[Path, str]:
    """Asterisk's prompts, by one speaker. Those with numbers have no one right spelling."""
    unpack_packages(["asterisk-core-sounds-en", "asterisk-core-sounds-en-wav"], folder)
    text = gzip.decompress(next(folder.rglob("core-sounds-en.txt.gz")).read_bytes()).decode()
    voice = next(folder.glob("*-wav/usr/share/asterisk/sounds/en_*"))
    lines = {
        voice / f"{name}.wav": line for name, line in re.findall(r"^([\w-]+): (.*)", text, re.M)
    }
    return {
        path: line
        for path, line in lines.items()
        if path.exists() and 3 <= len(line.split()) <= 25 and not _NUMBER.search(line)
    }


def _dutch(folder: Path) -> dict[Path, str]:
    unpack_packages(["fillets-ng-data", "fillets-ng-data-nl"], folder)
    voices = {path.stem: path for path in (folder / "fillets-ng-data-nl").rglob("*.ogg")}
    scripts = "".join(path.read_text("utf-8") for path in folder.rglob("dialogs_nl.lua"))
    pairs = re.findall(r'dialogId\("([^"]+)".*\ndialogStr\("(.*)"\)', scripts)
    return {voices[name]: line for name, line in pairs if name in voices}


def _wrong(said: dict[str, str], heard: dict[str, str]) -> float:
    """The words that would have to be put in, taken out or changed, as a share of those said."""
    edits = total = 0
    for name, line in said.items():
        right, found = (re.findall(r"[\w']+", each.lower()) for each in (line, heard.get(name, "")))
        row = list(range(len(found) + 1))
        for number, word in enumerate(right, 1):
            last, row = row, [number]
            for at, other in enumerate(found):
                row.append(min(last[at] + (word != other), last[at + 1] + 1, row[-1] + 1))
        edits, total = edits + row[-1], total + len(right)
    return edits / total


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.listening", description=__doc__)
    parser.add_argument("case", choices=("content", "words"))
    parser.add_argument("--models", nargs="+", default=["tiny", "base", "small"])
    parser.add_argument("--lines", type=int, default=100, help="of each language")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["CARVER_CACHE"] = f"{folder}/cache"  # the user's own transcripts are left alone
        {"content": content, "words": words}[given.case](Path(folder), given)


if __name__ == "__main__":
    main()
