"""The simulated traders."""

from bumpex.config.fields import Strict


class SimulationSettings(Strict):
    pass
