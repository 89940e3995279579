"""Dithered skies: nebulae, stars and what hangs among them. Pictures are arrays of (across, down, colour) dots."""

import numpy as np

from invaders.arrays import Array, Mask
from invaders.game.colours import Colour, dimmed, mix
from invaders.ui.art.stage import Stage
from invaders.ui.display.canvas import HEIGHT, WHITE, Point

_BAYER = (np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]) + 0.5) / 16
# However bright a level's colours are, its sky stays dark enough for text and for flashes to stand out.
_SKY_LUMINANCE = 0.006
_CLOUD_LUMINANCE = 0.034


def dithered(shade: Array, steps: int) -> Array:
    """Shades from 0 to 1 in a few flat bands, with a chequered seam between each and the next."""
    across, down = shade.shape
    threshold = np.tile(_BAYER, (across // 4 + 1, down // 4 + 1))[:across, :down]
    return np.floor(shade.clip(0, 1) * steps + 0.2 + 0.6 * threshold) / steps


def tinted(shade: Array, dark: Colour, light: Colour) -> Array:
    return np.add(dark, shade[..., None] * np.subtract(light, dark))


def nebula(stage: Stage, sky: Colour, glow: Colour, rng: np.random.Generator, horizon: float) -> Array:
    """Clouds and far stars. `horizon`, from 0 to 1, is how much the foot of the sky glows."""
    x, y = stage.axes()
    band = np.exp(-(((y - HEIGHT / 2 - rng.choice([-0.4, 0.4]) * (x - 640)) / 300) ** 2))
    shade = (_clouds(x, y, 260, rng) - 0.36) * (0.5 + 1.5 * band)
    shade = shade.clip(0) + horizon * ((y - 260) / 420).clip(0, 1) ** 2
    picture = tinted(dithered(shade, 7), dimmed(sky, _SKY_LUMINANCE), dimmed(glow, _CLOUD_LUMINANCE))
    stars = rng.random(shade.shape) < 0.004 * (stage.dot / stage.scale / 4) ** 2
    picture[stars] += rng.uniform(0.15, 0.6, (stars.sum(), 1)) ** 2 * mix(glow, WHITE, 0.7)
    return picture


def hang(
    picture: Array, stage: Stage, landmark: str, centre: Point, radius: float, glow: Colour, brightest: float = 0.2
) -> None:
    """Paint one of `levels.LANDMARKS`, with a luminance of at most `brightest`."""
    x, y = stage.axes()
    x, y = (x - centre[0]) / radius, (y - centre[1]) / radius
    columns, rows = np.flatnonzero(abs(x) < 2.4), np.flatnonzero(abs(y) < 2.4)
    patch = picture[columns[0] : columns[-1] + 1, rows[0] : rows[-1] + 1]
    x, y = x[columns], y[:, rows]
    rng = np.random.default_rng(round(radius))
    dark, light = dimmed(glow, 0.004), dimmed(mix(glow, WHITE, 0.3), brightest)
    distance = np.hypot(x, y)
    along, across = 0.92 * x - 0.39 * y, 0.39 * x + 0.92 * y

    def shine(shade: Array) -> None:
        patch[:] += dithered(shade, 7)[..., None] * (np.array(light) - patch)

    def cover(mask: Mask, shade: Array) -> None:
        patch[mask] = tinted(dithered(shade, 5), dark, light)[mask]

    if landmark == "galaxy":
        out = np.hypot(along, 1.9 * across)
        arms = (0.5 + 0.5 * np.cos(2 * np.arctan2(1.9 * across, along) - 6 * np.log(out + 0.25))) ** 2
        shine(arms * (1 - out / 1.9).clip(0) * rng.uniform(0.8, 1.3, out.shape) + 1.3 * np.exp(-5 * out**2))
        return
    if landmark == "eclipse":
        rays = 1 + 0.25 * np.sin(7 * np.arctan2(y, x)) + 0.15 * np.sin(12 * np.arctan2(y, x) + 1)
        shine(0.75 * np.exp(-3.5 * (distance - 1) / rays) + (distance < 1.06))
        cover(distance < 1, np.where(np.hypot(x - 0.12, y - 0.1) > 1.06, 1.0, 0.0))
        return
    shine(0.2 * np.exp(-4 * (distance - 1)))
    daylight = 0.2 + 0.6 * (-0.65 * x - 0.45 * y + 0.75 * np.sqrt((1 - distance**2).clip(0))).clip(-0.2)
    if landmark == "moon":
        for crater_x, crater_y, size in ((-0.4, -0.3, 0.24), (0.25, 0.3, 0.3), (-0.4, 0.45, 0.15), (0.3, -0.5, 0.16)):
            inside = np.hypot(x - crater_x, y - crater_y) < size
            shadow = np.hypot(x - crater_x - 0.07, y - crater_y - 0.07) > size
            daylight = daylight * np.where(inside, np.where(shadow, 0.4, 0.72), 1)
    else:
        daylight = daylight * (0.88 + 0.2 * np.sin(11 * across + 5 * _clouds(x, y, 0.8, rng)))
    cover(distance < 1, daylight)
    if landmark == "rings":
        out = np.hypot(along, 3.6 * across)
        rings = (out > 1.3) & (out < 1.95) & (abs(out - 1.68) > 0.05) & ((distance > 1) | (across > 0))
        cover(rings, 0.75 - 0.16 * along - 0.2 * (out > 1.68))


def _clouds(x: Array, y: Array, size: float, rng: np.random.Generator) -> Array:
    """Four octaves of value noise, from 0 to 1."""
    octaves = [
        _blend(x.ravel() * 2**octave / size) @ rng.random((16, 16)) @ _blend(y.ravel() * 1.5 * 2**octave / size).T
        for octave in range(4)
    ]
    return np.average(octaves, axis=0, weights=[8, 5, 3, 1.5])


def _blend(places: Array) -> Array:
    """How much each place takes from each of 16 lattice points, which repeat."""
    nearness = (1 - abs((places[:, None] - np.arange(16) + 8) % 16 - 8)).clip(0)
    return nearness**2 * (3 - 2 * nearness)
