"""Records of waves."""

from coastrel.io.waves.reader import read_waves

__all__ = ["read_waves"]
