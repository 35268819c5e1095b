"""The picture that the manual's captures show: shaded like a photograph, in colours that everyone knows."""
import numpy as np
from numpy.typing import NDArray


def draw(width: int, height: int) -> NDArray[np.uint8]:
    """Rows of R, G, B."""
    y, x = np.mgrid[0:height, 0:width] / height
    x -= width / height / 2
    picture = np.zeros((height, width, 3))

    def paint(inside: NDArray[np.float64], dark: tuple[int, ...], light: tuple[int, ...],
              shade: NDArray[np.float64]) -> None:
        """Paints where inside is positive, with a soft edge."""
        colour = np.array(dark) + np.clip(shade, 0, 1)[..., None] * (np.array(light) - np.array(dark))
        picture[:] += np.clip(inside * height / 1.5 + 0.5, 0, 1)[..., None] * (colour - picture)

    paint(np.ones_like(x), (20, 80, 200), (215, 232, 250), y * 1.45 + x * 0.15)
    sun = np.hypot(x - 0.4, y - 0.2)
    paint(0.11 - sun, (255, 190, 30), (255, 255, 235), 1 - sun * 9)
    paint(y - 0.58 - 0.06 * np.sin(x * 9), (35, 50, 70), (125, 145, 165), 2.8 - y * 3.5 + 0.3 * np.cos(x * 9))
    paint(y - 0.74 - 0.05 * np.sin(x * 5 + 2), (0, 8, 0), (95, 175, 50), 3.4 - y * 3.4 + x * 0.2)
    tower = np.minimum(0.045 + 0.06 * y - abs(x + 0.3), 0.3 - abs(y - 0.54))
    light = 0.55 + (x + 0.3) * 6
    paint(tower, (110, 110, 110), (255, 255, 255), light)
    paint(np.minimum(tower, np.sin((y - 0.24) * 26) / 26), (110, 5, 5), (250, 45, 30), light)
    paint(np.minimum(0.24 - y, y - 0.13 - 1.3 * abs(x + 0.3)), (0, 0, 0), (70, 70, 70), light)
    return np.round(picture).astype(np.uint8)
