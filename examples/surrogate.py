"""Trains a small surrogate of Cf and St, and prints its error on cases it has never seen."""

import itertools
import tempfile
from pathlib import Path

import numpy as np

import roughgpu as rg

TRAIN, VALIDATION, TEST = range(3)


def powers(inputs: np.ndarray, degree: int) -> np.ndarray:
    """Every product of up to `degree` inputs."""
    padded = np.column_stack([np.ones(len(inputs)), inputs])
    terms = itertools.combinations_with_replacement(range(padded.shape[1]), degree)
    return np.column_stack([padded[:, term].prod(axis=1) for term in terms])


with tempfile.TemporaryDirectory() as folder:
    store = rg.run_study(Path(__file__).with_suffix(".toml"), Path(folder, "cases.zarr"))
    rg.export(store, Path(folder, "cases.npz"))
    with np.load(Path(folder, "cases.npz")) as file:
        data = dict(file)

solved = data["status"] == rg.Status.SOLVED
inputs = np.log([data[name][solved] for name in data if name.startswith("input_")]).T
inputs = (inputs - inputs.mean(axis=0)) / inputs.std(axis=0)
outputs, split = np.log(np.hstack([data["cf"], data["stanton"]])[solved]), data["split"][solved]

errors = {}
for degree in range(1, 7):
    terms = powers(inputs, degree)
    weights = np.linalg.lstsq(terms[split == TRAIN], outputs[split == TRAIN])[0]
    errors[degree] = abs(np.expm1(terms @ weights - outputs))

best = min(errors, key=lambda degree: errors[degree][split == VALIDATION].mean())
print(f"{solved.sum():,} of {len(solved):,} cases solved. Polynomial of degree {best}.")
for name, error in zip(("Cf", "St"), errors[best][split == TEST].T, strict=True):
    print(f"Test error in {name}: mean {error.mean():.3%}, largest {error.max():.3%}")
