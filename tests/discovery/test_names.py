"""Names from a table of an unknown format. A wrong name is much worse than none."""

import io
import os
import random
import struct
import tarfile
import zipfile
import zlib
from collections import Counter, defaultdict

import pytest

import carver
from carver.discovery import headers, tables
from carver.discovery.anchors import Anchor
from carver.scanner import unknown
from carver.signatures.loading import load_registry
from carver.sources.view import Memory, uncovered
from tests.builders import archives, sounds
from tests.builders.layouts import random_archive
from tests.builders.others import png
from tests.builders.payloads import noise
from tests.support import SAMPLES, needs_samples, outputs_in

WAVS = {
    f"{word}.wav": sounds.wav(noise(200 + 90 * n, n))
    for n, word in enumerate(
        ("door", "step", "gunshot", "theme", "hit", "wind", "laser", "click", "boom", "splash")
    )
}
STARTS = {
    ".wav": b"RIFF",
    ".png": b"\x89PNG\r\n\x1a\n",
    ".txt": b"hello there",
    ".map": b"\1\0\0\0",
}


def names_of(data, anchors):
    view, registry = Memory(data).view(), load_registry()
    gaps = list(uncovered([(a.start, a.start + a.size) for a in anchors], 0, len(data)))
    if table := tables.find_table(view, anchors, tables.regions_in(view, gaps), registry):
        return {member.start: member.name for member in reversed(table.members)}
    names = headers.find_names(view, anchors, registry) or []
    return {anchor.start: name for anchor, name in zip(anchors, names, strict=False)}


def table_and_body(members, start=None):
    start = 8 + 28 * len(members) if start is None else start
    table = b"ACME" + struct.pack("<I", len(members))
    for name, data in members.items():
        table += struct.pack("<20sII", name.encode(), start, len(data))
        start += len(data)
    return table, b"".join(members.values())


def test_no_layout_gives_a_wrong_name():
    counts = Counter()
    for seed in range(500):
        chance = random.Random(seed)
        count, share = chance.choice((9, 12, 30, 80)), chance.choice((1, 0.8, 0.4))
        kinds = [
            ".wav" if n < 8 or chance.random() < share else chance.choice((".txt", ".map", ".png"))
            for n in range(count)
        ]
        chance.shuffle(kinds)
        bodies = [STARTS[each] + chance.randbytes(chance.randrange(40, 3000)) for each in kinds]
        data, truth, layout = random_archive(chance, bodies, kinds)
        members = zip(truth, bodies, kinds, strict=True)
        anchors = [Anchor(at, len(body), (kind,)) for at, body, kind in members if kind == ".wav"]
        found = names_of(data, anchors)
        assert {at: name for at, name in found.items() if name and name != truth.get(at)} == {}, (
            layout
        )
        counts.update(all=len(anchors), named=sum(bool(found.get(a.start)) for a in anchors))
    assert counts["all"] > 10_000 and counts["named"] > 0.7 * counts["all"]


@needs_samples
def test_members_of_real_archives_never_get_a_wrong_name():
    """Members of one type stand in for sounds, and the archive's own parser tells the truth."""
    by_archive, named = defaultdict(lambda: defaultdict(list)), 0
    for each in carver.list_resources(
        [SAMPLES / n for n in ("real", "engines", "classic")]
    ).resources:
        if (
            each.member
            and each.offset
            and each.size
            and len(each._within) == 1
            and not each._is_carved
        ):
            by_archive[each.source][os.path.splitext(each.member)[1].lower()].append(each)
    for source, by_type in by_archive.items():
        chance, groups = (
            random.Random(os.path.basename(source)),
            [g for g in by_type.items() if len(g[1]) >= 8],
        )
        with open(source, "rb") as file:
            data = file.read()
        for extension, group in chance.choices(groups, k=12) if groups else []:
            chosen = sorted(chance.sample(group, min(len(group), 40)), key=lambda m: m.offset)
            found = names_of(data, [Anchor(m.offset, m.size, (extension,)) for m in chosen])
            for member in chosen:
                if name := found.get(member.offset):
                    named += 1
                    path = name.replace("\\", "/").removeprefix("res://")
                    assert path in {each.member for each in group if each.offset == member.offset}
    assert named > 300


def test_sounds_with_a_strangers_table_get_no_name(install):
    table, _ = table_and_body({name: data + b"12" for name, data in WAVS.items()})
    found = install.sounds({"a.dat": table + b"".join(WAVS.values())})
    assert [sound.name for sound in found] == [None] * 10


def test_a_table_names_the_sounds_and_gives_all_members(install):
    mp3 = sounds.by_libsndfile("MP3", "MPEG_LAYER_III", 1500)
    members = {**WAVS, "line.mp3": mp3, "title.png": png(), "notes.txt": b"some notes"}
    found = install.sounds({"a.dat": b"".join(table_and_body(members))})
    assert [sound.member for sound in found] == [*WAVS, "line.mp3"]
    assert {sound.tags["name_inferred"] for sound in found} == {"table"}
    assert carver.unpack(install.path, install.out).coverage.unexplained_bytes < 64
    assert outputs_in(install.out) == {f"a.dat/{name}": data for name, data in members.items()}


def test_the_table_may_lie_in_a_neighbour(install):
    table, body = table_and_body(WAVS, 0)
    assert [s.member for s in install.sounds({"a.idx": table, "a.bank1": body})] == list(WAVS)


def test_members_that_are_compressed_are_named_and_expanded(install):
    members = {**WAVS, "notes.txt": b"some notes " * 20}
    install.add(
        {"a.dat": b"".join(table_and_body({k: zlib.compress(v) for k, v in members.items()}))}
    )
    assert [sound.member for sound in install.sounds()] == list(WAVS)
    carver.unpack(install.path, install.out)
    assert outputs_in(install.out) == {f"a.dat/{name}": data for name, data in members.items()}


def test_too_few_sounds_prove_nothing(install):
    few = dict(list(WAVS.items())[:6])
    assert {s.name for s in install.sounds({"a.dat": b"".join(table_and_body(few))})} == {None}


def _tar():
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w", format=tarfile.USTAR_FORMAT) as tar:
        for name, data in WAVS.items():
            (info := tarfile.TarInfo(name)).size = len(data)
            tar.addfile(info, io.BytesIO(data))
    return file.getvalue().replace(b"ustar", b"\0\0\0\0\0")


@pytest.mark.parametrize(
    "make",
    [
        _tar,
        lambda: archives.zip_of(WAVS, zipfile.ZIP_STORED).replace(b"PK\3\4", b"XY\3\4"),
        lambda: b"".join(bytes([len(n)]) + n.encode() + d for n, d in WAVS.items()),
    ],
    ids=["tar", "zip", "counted"],
)
def test_a_name_just_before_each_sound(install, make):
    assert [f"{sound.name}.wav" for sound in install.sounds({"a.dat": make()})] == list(WAVS)


@pytest.mark.parametrize("listed", [120, 60])
def test_a_few_bare_clips_lead_to_the_table_of_all(install, monkeypatch, in_process, listed):
    """If the table leaves much out, every clip is searched for after all."""
    clips = [sounds.by_libsndfile("MP3", "MPEG_LAYER_III", 9000 + 1152 * n) for n in range(12)]
    members = {f"line{n}.mp3": clips[n * 5 % 12] for n in range(listed)}
    rest = b"".join(clips[n % 12] for n in range(121 - listed))
    install.add({"a.dat": b"".join(table_and_body(members)) + bytes(5000) + rest})
    usual = install.sounds()
    monkeypatch.setattr(unknown, "_TRIAL", len(b"".join(clips)) * 2)
    monkeypatch.setattr(unknown, "_FEWEST_IN_TRIAL", 16)
    trials, trial = [], unknown.UnknownData._by_trial
    monkeypatch.setattr(
        unknown.UnknownData, "_by_trial", lambda *a: trials.append(trial(*a)) or trials[-1]
    )
    assert install.sounds() == usual and len(usual) == 121
    assert [bool(each) for each in trials] == [listed == 120]
    assert [sound.member for sound in usual if sound.member] == list(members) * (listed == 120)


def test_workers_share_an_inferred_archive_with_the_same_result(install):
    members = {f"step{n}.wav": sounds.wav(noise(200 + 8 * n, n)) for n in range(400)}
    members["step7.wav"] = members["step7.wav"][:20] + bytes(300)  # which is no damage here
    install.add({"a.dat": b"".join(table_and_body(members)), "pad": bytes(40 << 20)})
    one, two = (install.scan(jobs=jobs) for jobs in (1, 2))
    assert (one.sounds, one.problems) == (two.sounds, two.problems)
    assert one.ok and len(one.sounds) == 399
