"""Print each layer's errors over the field as CSV: summary.py LAYERS TRUTH."""

import sys

import azaniso as az
import numpy as np

FRACTURED = 3.0  # percent: the strike of weaker fractures is not judged


def rms(values):
    return np.sqrt(np.mean(values**2)) if values.size else np.nan


layers_file, truth_file = sys.argv[1:]
found = az.read_table(layers_file)
compared = az.compare_tables(found, az.read_table(truth_file))

print("layer,aniso_largest,aniso_rms_error,aniso_worst_error,within_two_std,strike_rms_error,false_reliability")
for layer in range(found.shape[-1]):
    true_aniso = compared["aniso_true"][..., layer]
    aniso_error = compared["aniso_error"][..., layer]
    aniso_std = compared["aniso_std"][..., layer]
    strike_error = compared["strike_error"][..., layer]
    reliability = found["reliability"][..., layer]

    share_covered = np.mean(np.abs(aniso_error) < 2 * aniso_std)
    false_reliability = reliability[true_aniso == 0].max(initial=0)
    row = (
        true_aniso.max(),
        rms(aniso_error),
        np.abs(aniso_error).max(),
        share_covered,
        rms(strike_error[true_aniso >= FRACTURED]),
        false_reliability,
    )
    print(layer + 1, *(f"{value:.2f}" for value in row), sep=",")
