"""Writes a checkpoint in each maker's layout, and NumPy's values for it, into the working folder."""

import json

import ml_dtypes as ml
import numpy as np
from safetensors.numpy import save_file

E4M3, E2M1 = ml.float8_e4m3fn, ml.float4_e2m1fn
random = np.random.default_rng(1)
tensors, wanted = {}, {}


def wide(array):
    return array.astype(np.float64)


def fp8(*shape):
    return (random.normal(size=shape) * 50).astype(E4M3)


def some_bytes(*shape, low=0, high=256):
    return random.integers(low, high, shape, np.uint8)


def scales(*shape, dtype=np.float32):
    return random.uniform(0.01, 3, shape).astype(dtype)


def unpack(packed):
    codes = np.stack([packed & 15, packed >> 4], -1).reshape(*packed.shape[:-1], -1)
    return wide(codes.view(E2M1))


def spread(values, shape, rows, columns):
    return wide(values).repeat(rows, -2).repeat(columns, -1)[..., : shape[-2], : shape[-1]]


def add(name, values, **parts):
    wanted[name] = values
    tensors.update({name + suffix.removeprefix("w"): part for suffix, part in parts.items()})


w, s, g = some_bytes(70, 264), scales(70, 33, dtype=E4M3), scales()
nvfp4 = unpack(w) * wide(s).repeat(16, -1)
add("modelopt.weight", nvfp4 * wide(g), w=w, w_scale=s, w_scale_2=g)
add("compressed.weight", nvfp4 / wide(g), w_packed=w, w_scale=s, w_global_scale=g.reshape(1))
w, s = some_bytes(2, 3, 4, 16), some_bytes(2, 3, 4, low=100, high=140)
add("oss.proj", (unpack(w) * 2 ** (wide(s)[..., None] - 127)).reshape(2, 3, 128), w_blocks=w, w_scales=s)
w, s = fp8(200, 300), scales(2, 3)
add("deepseek.weight", wide(w) * spread(s, w.shape, 128, 128), w=w, w_scale_inv=s)
add("tensor.weight", wide(w) * wide(g), w=w, w_scale=g)
w, s = random.integers(-128, 128, (5, 5), np.int8), scales(5, 1, dtype=ml.bfloat16)
add("channel.weight", wide(w) * wide(s), w=w, w_scale=s)
add("flat.weight", wide(w) * wide(s), w=w, w_scale=s.reshape(5))
w, s = fp8(3, 70), some_bytes(3, 3, low=100, high=140)
add("mxfp8.weight", wide(w) * 2 ** (spread(s, w.shape, 1, 32) - 127), w=w, w_scale=s)

save_file(tensors, "model.safetensors", {"format": "pt"})
np.savez("wanted.npz", **wanted)

# Dealt out in turn, so that a weight and its scales are in different shards.
homes = {name: f"shard{i % 2}.safetensors" for i, name in enumerate(tensors)}
for shard in set(homes.values()):
    save_file({name: tensors[name] for name in homes if homes[name] == shard}, shard)
homes["absent.weight"] = "absent.safetensors"
with open("model.safetensors.index.json", "w") as index:
    json.dump({"metadata": {}, "weight_map": homes}, index)
