"""How far apart two CSS colours look."""
import math
import re

Matrix = list[list[float]]

# On linear RGB, for the full deficiency: Machado, Oliveira and Fernandes (2009).
VISIONS: dict[str, Matrix] = {
    "protanopia": [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    "deuteranopia": [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.011820, 0.042940, 0.968881]],
    "tritanopia": [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.303900]]}
# Relative to white.
TO_XYZ: Matrix = [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]]


def linear(colour: str) -> list[float]:
    shares = [int(channel) / 255 for channel in re.findall(r"\d+", colour)[:3]]
    return [share / 12.92 if share <= 0.04045 else ((share + 0.055) / 1.055) ** 2.4 for share in shares]


def times(matrix: Matrix, vector: list[float]) -> list[float]:
    return [min(max(sum(a * b for a, b in zip(row, vector)), 0), 1) for row in matrix]


def contrast(a: str, b: str) -> float:
    """The ratio of WCAG."""
    dark, light = sorted(times(TO_XYZ, linear(colour))[1] + 0.05 for colour in (a, b))
    return light / dark


def difference(a: str, b: str, vision: str) -> float:
    """The distance in CIELAB, in which about 2 can just be seen."""
    def lab(colour: str) -> tuple[float, float, float]:
        seen = times(TO_XYZ, times(VISIONS[vision], linear(colour)))
        x, y, z = (part ** (1 / 3) if part > 0.008856 else 7.787 * part + 16 / 116 for part in seen)
        return 116 * y - 16, 500 * (x - y), 200 * (y - z)

    return math.dist(lab(a), lab(b))
