"""The defaults of `constrained_dix` and sfazcdix."""

# Dix's plain differences magnify the noise of the picks, and are there for comparison.
METHOD = "constrained"
# A velocity that is linear in time within each layer, as in Cibin et al.
SHAPE = "linear"
# Seconds. Thinner slices follow the velocity more closely, at a cost that grows faster than their number.
STEP = 0.05
# The fraction by which the true interval velocity may differ from a given trend. Less holds it closer to the trend.
TREND_SPREAD = 0.15
# Bounds on interval eta, wide enough to stop only values that no rock has.
ETA_MIN = -0.2
ETA_MAX = 1.0
# Picks on multiples would drag a least-squares fit, so outliers are left out. The program says it with a word.
LOSS = "robust"
ROBUST = LOSS == "robust"
