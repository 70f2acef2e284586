"""Grouped bar charts, as SVG."""
import math
from dataclasses import dataclass
from html import escape

COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 760, 320, 44, 748, 70, 290


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    groups: tuple[str, ...]
    series: dict[str, list[float]]  # a value per group


def label(x: float, y: float, text: str, anchor: str = "middle", size: int = 12) -> str:
    return (f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" font-size="{size}">'
            f"{escape(text)}</text>")


def box(x: float, y: float, width: float, height: float, colour: str) -> str:
    return (f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" '
            f'fill="{colour}"/>')


def grid_step(highest: float) -> float:
    power = 10.0 ** math.floor(math.log10(highest / 5))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor * 5 >= highest)


def draw(plot: Plot) -> str:
    highest = max((value for values in plot.series.values() for value in values if value > 0),
                  default=1.0)
    step = grid_step(highest)
    lines = math.ceil(highest / step)
    scale = (BOTTOM - TOP) / (lines * step)
    parts = [box(0, 0, WIDTH, HEIGHT, "white"), label(LEFT, 22, plot.title, "start", 15)]
    for line in range(lines + 1):
        y = BOTTOM - line * step * scale
        parts += [box(LEFT, y, RIGHT - LEFT, 1, "#ddd"),
                  label(LEFT - 6, y + 4, f"{line * step:g}", "end")]

    group_width = (RIGHT - LEFT) / len(plot.groups)
    bar_width = group_width * 0.84 / len(plot.series)
    for place, group in enumerate(plot.groups):
        parts.append(label(LEFT + (place + 0.5) * group_width, BOTTOM + 18, group))
    legend = float(LEFT)
    for number, (name, values) in enumerate(plot.series.items()):
        colour = COLOURS[number % len(COLOURS)]
        parts += [box(legend, 35, 11, 11, colour), label(legend + 16, 45, name, "start")]
        legend += 34 + 7 * len(name)
        for place, value in enumerate(values):
            if math.isnan(value):
                continue
            x = LEFT + (place + 0.08) * group_width + number * bar_width
            y = BOTTOM - value * scale
            figure = f"{value:.{2 if value < 1 else 1 if value < 100 else 0}f}"
            parts += [box(x + 1, y, bar_width - 2, BOTTOM - y, colour),
                      label(x + bar_width / 2, y - 4, figure, size=10)]
    return (f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
            f'width="{WIDTH}" height="{HEIGHT}" font-family="sans-serif" fill="#222">\n'
            + "\n".join(parts) + "\n</svg>\n")
