"""Fast multiplication in group rings, and the Galois Fourier transform of quasi-cyclic codes."""

from .model.fast.existence import fft_obstacle, supports_dft
from .model.fast.gft import GaloisFourier, GftEncoder
from .model.fast.multiplier import Multiplier, multiply

__all__ = ["GaloisFourier", "GftEncoder", "Multiplier", "fft_obstacle", "multiply", "supports_dft"]
