"""Defaults of `pick_moveout` and sfazpick."""

# When events are found without being counted, those below this fraction of the strongest are left out. A lower value
# keeps weak reflectors, and with them more multiples and artefacts of migration.
THRESHOLD = 0.15
