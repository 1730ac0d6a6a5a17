"""Finds a Whisper model, downloads it if need be, and has it ready in CTranslate2's form."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from functools import partial

from carver import cache, progress
from carver.errors import UsageError
from carver.text import byte_size
from carver.workers.isolation import isolated

DEFAULT = "openai/whisper-small"
_OFFICIAL = re.compile(r"(whisper-)?((tiny|base|small|medium)(\.en)?|large(-v\d)?(-turbo)?)")
_WEIGHTS, _READY_WEIGHTS = "model.safetensors", "model.bin"
_NEEDED = {
    _WEIGHTS: ("config.json", "generation_config.json", "tokenizer.json"),
    _READY_WEIGHTS: ("config.json", "tokenizer.json"),
}
_VOCABULARIES = ("vocabulary.json", "vocabulary.txt")
_BY_HAND = "To use a copy that you have downloaded yourself, give --model FOLDER"


def identity_of(model: str | None) -> str:
    """What transcripts are kept under: the model's name, or a digest of a folder's weights."""
    if model is None:
        return DEFAULT
    if os.path.isdir(model):
        with open(os.path.join(model, _weights_in(model)), "rb") as file:
            size, digest = os.fstat(file.fileno()).st_size, hashlib.sha256()
            for part in range(16):
                file.seek(size * part // 16)
                digest.update(file.read(1 << 16))
        return f"folder {size} {digest.hexdigest()}"
    if match := _OFFICIAL.fullmatch(model):
        return f"openai/whisper-{match[2]}"
    if not re.fullmatch(r"\w[\w.-]*/\w[\w.-]*", model):
        raise UsageError(f"{model}: no such folder, and no model's name such as {DEFAULT} or base")
    return model


def _weights_in(folder: str) -> str:
    for weights, others in _NEEDED.items():
        if os.path.isfile(os.path.join(folder, weights)):
            if missing := [n for n in others if not os.path.isfile(os.path.join(folder, n))]:
                raise UsageError(f"{folder}: the model lacks its {missing[0]}")
            return weights
    raise UsageError(f"{folder}: a model's folder has a {_WEIGHTS} or a {_READY_WEIGHTS}")


def ready_folder(model: str | None, language: str | None, threads: int, scratch: str) -> str:
    """The folder that CTranslate2 loads. `scratch` takes it if there is no cache."""
    prepare = partial(_prepare, model, language, threads)
    # This worker ends afterwards, so that the memory of converting is given back.
    [folder] = isolated(prepare, scratch, once=True)
    return folder


def _prepare(model: str | None, language: str | None, threads: int, scratch: str) -> Iterator[str]:
    identity = identity_of(model)
    shelf = cache.part_folder(cache.MODELS) or scratch
    folder = os.path.join(shelf, hashlib.sha256(identity.encode()).hexdigest()[:16])
    if not _is_whole(folder):
        source = model if model and os.path.isdir(model) else _downloaded(identity)
        if _weights_in(source) == _READY_WEIGHTS:
            folder = source
        else:
            _convert(source, shelf, folder, model or DEFAULT)
    from carver.listen.whisper import loaded

    try:
        is_known = loaded(folder, threads).knows(language or "en")
    except Exception as error:  # the libraries raise plain errors for a file that they cannot read
        if folder.startswith(shelf):
            shutil.rmtree(folder, ignore_errors=True)  # the next run makes it again
        raise UsageError(f"{model or DEFAULT}: the model does not load ({error})") from error
    if language and not is_known:
        raise UsageError(f"the model knows no language {language!r}; give a code such as en or nl")
    yield folder


def _is_whole(folder: str) -> bool:
    names = (_READY_WEIGHTS, *_NEEDED[_READY_WEIGHTS])
    return all(os.path.isfile(os.path.join(folder, name)) for name in names)


def _convert(source: str, shelf: str, folder: str, shown: str) -> None:
    """Only the model that was converted last is kept, since each takes 40 MB to 1.5 GB."""
    from carver.listen.conversion import convert

    for earlier in os.listdir(shelf):
        if not earlier.startswith("tmp"):  # another run may be writing that one
            shutil.rmtree(os.path.join(shelf, earlier), ignore_errors=True)
    with tempfile.TemporaryDirectory(dir=shelf) as work:
        os.mkdir(made := os.path.join(work, "model"))
        try:
            convert(source, made)
        except Exception as error:  # as above
            raise UsageError(
                f"{shown}: this is no Whisper model that carver reads ({error})"
            ) from error
        if not _is_whole(folder):
            os.replace(made, folder)


def _downloaded(name: str) -> str:
    """The model's folder in Hugging Face's own cache. With all of it there, nothing is asked."""
    import huggingface_hub as hub

    for weights, others in _NEEDED.items():
        kept = [hub.try_to_load_from_cache(name, each) for each in (weights, *others)]
        if all(isinstance(each, str) for each in kept):
            return os.path.dirname(str(kept[0]))
    try:
        listed = hub.list_repo_files(name)
        weights = next((each for each in _NEEDED if each in listed), "")
        if not weights:
            raise UsageError(f"{name}: it has neither a {_WEIGHTS} nor a {_READY_WEIGHTS}")
        size = hub.get_hf_file_metadata(hub.hf_hub_url(name, weights)).size
        progress.note(f"Downloading {name} ({byte_size(size or 0)}), the first time only.")
        wanted = [each for each in (*_VOCABULARIES, *_NEEDED[weights], weights) if each in listed]
        return os.path.dirname([hub.hf_hub_download(name, each) for each in wanted][-1])
    except UsageError:
        raise
    except Exception as error:  # the library and its HTTP client have errors of many kinds
        reason = next(iter(str(error).splitlines()), "") or type(error).__name__
        raise UsageError(
            f"{name} could not be downloaded: {reason.rstrip('.')}. {_BY_HAND}"
        ) from error
