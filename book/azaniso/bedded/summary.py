"""Print each layer's errors over the field as CSV: summary.py LAYERS TRUTH."""

import sys

import azaniso as az
import numpy as np

FRACTURED = 3.0  # percent: the strike of weaker fractures is not judged

found, truth = (az.read_table(name) for name in sys.argv[1:])
compared = az.compare_tables(found, truth)


def rms(values):
    return np.sqrt(np.mean(values**2)) if values.size else np.nan


print("layer,aniso_largest,aniso_rms_error,aniso_worst_error,within_two_std,strike_rms_error,false_reliability")
for layer in range(found.shape[-1]):
    true, error, std, turn = (
        compared[name][..., layer] for name in ("aniso_true", "aniso_error", "aniso_std", "strike_error")
    )
    row = (
        true.max(),
        rms(error),
        np.abs(error).max(),
        np.mean(np.abs(error) < 2 * std),
        rms(turn[true >= FRACTURED]),
        found["reliability"][..., layer][true == 0].max(initial=0),
    )
    print(layer + 1, *(f"{value:.2f}" for value in row), sep=",")
