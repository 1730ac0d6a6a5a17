"""OpenAI's own Whisper weights in CTranslate2's form, with 8 bits a weight and without PyTorch."""

import json
import os
import shutil
from typing import Any

import numpy as np
from ctranslate2.specs import WhisperSpec
from safetensors import safe_open
from tokenizers import Tokenizer


class _Weights:
    def __init__(self, path: str) -> None:
        self._path = path

    def __getitem__(self, name: str) -> Any:
        # The file is mapped, so it is opened anew each time, or all of it would stay in memory.
        with safe_open(self._path, "np") as file:
            return file.get_tensor(f"model.{name}").astype(np.float32)

    def norm(self, spec: Any, name: str) -> None:
        spec.gamma, spec.beta = self[f"{name}.weight"], self[f"{name}.bias"]

    def linear(self, spec: Any, *names: str) -> None:
        """Several names make one layer. The keys' projection has no bias."""
        weights = [self[f"{name}.weight"] for name in names]
        biases = [
            np.zeros(len(weight), np.float32) if name.endswith("k_proj") else self[f"{name}.bias"]
            for name, weight in zip(names, weights, strict=True)
        ]
        spec.weight, spec.weight_scale = _in_bytes(np.concatenate(weights))
        spec.bias = np.concatenate(biases)

    def layer(self, spec: Any, name: str) -> None:
        own, attention = f"{name}.self_attn", spec.self_attention
        self.norm(attention.layer_norm, f"{own}_layer_norm")
        self.linear(attention.linear[0], f"{own}.q_proj", f"{own}.k_proj", f"{own}.v_proj")
        self.linear(attention.linear[1], f"{own}.out_proj")
        self.norm(spec.ffn.layer_norm, f"{name}.final_layer_norm")
        self.linear(spec.ffn.linear_0, f"{name}.fc1")
        self.linear(spec.ffn.linear_1, f"{name}.fc2")
        if name.startswith("decoder"):
            across, attention = f"{name}.encoder_attn", spec.attention
            self.norm(attention.layer_norm, f"{across}_layer_norm")
            self.linear(attention.linear[0], f"{across}.q_proj")
            self.linear(attention.linear[1], f"{across}.k_proj", f"{across}.v_proj")
            self.linear(attention.linear[2], f"{across}.out_proj")


def _in_bytes(weight: Any) -> tuple[Any, Any]:
    """Each row is scaled to fill a signed byte. Gives the bytes and the scales."""
    largest = np.abs(weight).max(axis=1)
    scale = (127 / np.where(largest, largest, 127)).astype(np.float32)
    weight *= scale[:, None]
    return np.rint(weight, out=weight).astype(np.int8), scale


def convert(source: str, folder: str) -> None:
    shape, settings = (_json(source, name) for name in ("config.json", "generation_config.json"))
    weights = _Weights(os.path.join(source, "model.safetensors"))
    spec = WhisperSpec(
        shape["encoder_layers"],
        shape["encoder_attention_heads"],
        shape["decoder_layers"],
        shape["decoder_attention_heads"],
    )
    for name, half in (("encoder", spec.encoder), ("decoder", spec.decoder)):
        half.position_encodings.encodings = weights[f"{name}.embed_positions.weight"]
        weights.norm(half.layer_norm, f"{name}.layer_norm")
        for number, layer in enumerate(half.layer):
            weights.layer(layer, f"{name}.layers.{number}")
    for name, convolution in (("conv1", spec.encoder.conv1), ("conv2", spec.encoder.conv2)):
        convolution.weight = weights[f"encoder.{name}.weight"]
        convolution.bias = weights[f"encoder.{name}.bias"]
    embeddings, scale = _in_bytes(weights["decoder.embed_tokens.weight"])
    for user in (spec.decoder.embeddings, spec.decoder.projection):
        user.weight, user.weight_scale = embeddings, scale
    tokenizer = Tokenizer.from_file(os.path.join(source, "tokenizer.json"))
    tokens = [tokenizer.id_to_token(number) for number in range(tokenizer.get_vocab_size())]
    times = (f"<|{step * 0.02:.2f}|>" for step in range(shape["vocab_size"] - len(tokens)))
    spec.register_vocabulary([*tokens, *times])
    spec.config.suppress_ids = settings["suppress_tokens"]
    spec.config.suppress_ids_begin = settings["begin_suppress_tokens"]
    spec.config.lang_ids = sorted(settings.get("lang_to_id", {}).values())
    spec.config.alignment_heads = settings.get("alignment_heads", [])
    spec.validate()
    spec.optimize()  # stores the embeddings once
    spec.save(folder)
    shutil.copyfile(os.path.join(source, "tokenizer.json"), os.path.join(folder, "tokenizer.json"))


def _json(folder: str, name: str) -> Any:
    with open(os.path.join(folder, name), encoding="utf-8") as file:
        return json.load(file)
