"""The figures in the rulebook. A venue profile supplies them all."""

from dataclasses import dataclass

BASIS = 10_000
"""Percentages are held in basis points, so that price arithmetic stays whole."""


@dataclass(frozen=True, slots=True)
class Instability:
    """Rule 7.31E(h)(3)(D)."""

    coefficients: tuple[float, float, float, float, float]
    threshold: float
    lookback_ns: int
    duration_ns: int


@dataclass(frozen=True, slots=True)
class Rules:
    venue: str
    """This exchange's MIC."""
    delayed: bool
    """Whether the Delay Mechanism is on, which rules out ALO and Day ISO orders."""
    max_order_qty: int
    max_open_orders: int
    guidelines: tuple[tuple[int | None, int], ...]
    """For collars and price protection: (highest reference price or None, basis points)."""
    guideline_floor: int
    reprice_at_bands: bool
    primary_peg_before_core: bool
    short_sale_trigger_bps: int
    block_qty: int
    block_value: int
    instability: Instability

    def leeway(self, reference: int) -> int:
        """How far past `reference` a collar or price protection lies, times BASIS."""
        bps = next(bps for top, bps in self.guidelines if top is None or reference <= top)
        return max(reference * bps, self.guideline_floor * BASIS)
