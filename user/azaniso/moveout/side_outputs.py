"""All that sfazeffective makes of one block of picks."""

from dataclasses import dataclass

from azaniso.data.table import Table
from azaniso.medium.background import Background
from azaniso.moveout.extraction import fit_block
from azaniso.moveout.prediction import predict_picks
from azaniso.moveout.sectors import sector_velocities


@dataclass(frozen=True)
class BlockFit:
    """A side output that was not asked for is None."""

    effective: Table
    predicted: Table | None
    sectors: Table | None


def fit_with_side_outputs(
    picks: Table,
    background: Background,
    *,
    predict: bool,
    by_sector: bool,
    method: str,
    max_angle: float,
    order: int,
    sectors: int,
) -> BlockFit:
    effective = fit_block(picks, background, method, max_angle, order, sectors)
    return BlockFit(
        effective=effective,
        predicted=predict_picks(picks, effective, background) if predict else None,
        sectors=sector_velocities(picks, background, max_angle=max_angle, sectors=sectors) if by_sector else None,
    )
