"""The defaults of a synthetic survey, which `model_survey` and its program share."""

TIME_STEP = 0.004  # seconds
FREQUENCY = 25.0  # Hz; the wavelet has ten samples to its period
SEED = 1
