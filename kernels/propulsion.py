"""The main engine's power while speed changes steadily, and what waves add to it."""

from kernels.jit import inline
from kernels.records import Record
from kernels.steam2009 import beaufort_number, head_sea_penalty_pct


@inline
def kwon_direction_factor(beaufort: float, off_bow_deg: float) -> float:
    """mu as Kwon (2008) published it. A head sea is 0 degrees off the bow."""
    if off_bow_deg <= 30:
        return 1.0
    if off_bow_deg <= 60:
        twice_mu = 1.7 - 0.03 * (beaufort - 4) ** 2
    elif off_bow_deg <= 150:
        twice_mu = 0.9 - 0.06 * (beaufort - 6) ** 2
    else:
        twice_mu = 0.4 - 0.03 * (beaufort - 8) ** 2
    return max(0.0, twice_mu / 2)


@inline
def wave_power_factor(ship: Record, sea: Record, max_speed_loss: float) -> float:
    """To hold its speed, a ship needs the power that would give it more in calm water."""
    beaufort = beaufort_number(sea.height_m)
    head_sea_pct = head_sea_penalty_pct(beaufort, ship.hull_m2, ship.is_oil_tanker)
    loss = kwon_direction_factor(beaufort, sea.off_bow_deg) * head_sea_pct / 100
    return 1 / (1 - min(loss, max_speed_loss)) ** 3
