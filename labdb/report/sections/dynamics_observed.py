"""Observed series against the model: events in words, a table of every census, and a figure."""

from functools import partial
from typing import Any

import numpy as np

from labdb.advice import Message, WayOut
from labdb.analysis.orbits.observed import Observed, Track
from labdb.analysis.orbits.sensitive import Sensitive
from labdb.report.document import Cell, Part, Section, Table
from labdb.report.panels import legend, short
from labdb.report.sections.dynamics_model import opening, prediction_in_words
from labdb.report.sections.dynamics_words import exponent, rounded, share, with_error
from labdb.report.style import ALERT, INK, MUTED, PALETTE, RULE, Plot
from labdb.words import listing, number, week_of

_MAX_DRAWN = 6
_CYCLE_COLOURS = (PALETTE[3], PALETTE[4], PALETTE[6], PALETTE[7], PALETTE[1], PALETTE[2])


def observed_section(result: Observed) -> Section:
    """What one treatment's cultures did."""
    portrait, regime = result.portrait, result.portrait.regime
    parts: list[Part] = [*opening(regime), f"The model predicts {prediction_in_words(portrait)}."]
    tracks = [track for track in result.tracks if track.points]
    if not tracks:
        return Section(
            regime.heading, [*parts, "No census has all the counts that the model needs, under these rates."]
        )
    if result.cycles:
        parts.append(
            f"An episode is {result.shortest} censuses with a lag metric under {number(result.threshold)} "
            f"animals from one phase of: {listing(result.cycles, 'or')}."
        )
    if result.sensitive:
        parts.append(_sensitive(result.sensitive))
    summary: list[list[Cell]] = []
    for track in tracks:
        local = [point.local_exponent for point in track.points]
        tally = (
            sum(event.kind == kind for event in track.events) for kind in ("fly-by", "phase shift", "episode")
        )
        sizes = (
            with_error(track.exponent, track.exponent_error),
            rounded(min(local), 2),
            rounded(max(local), 2),
        )
        summary.append([track.culture, len(track.points), *tally, *sizes])
    columns = [
        "culture",
        "censuses",
        "fly-bys",
        "phase shifts",
        "episodes",
        "stochastic exponent",
        "local from",
        "to",
    ]
    parts.append(Table("observed-cultures", "Each culture.", columns, summary))
    events: list[list[Cell]] = [
        [track.culture, event.kind, week_of(event.first_day), week_of(event.last_day), event.detail]
        for track in tracks
        for event in track.events
    ]
    if events:
        columns = ["culture", "event", "from week", "to week", "detail"]
        parts.append(Table("observed-events", "What happened, and when.", columns, events))
    return Section(regime.heading, [*parts, _plot(result, tracks)])


def _sensitive(region: Sensitive) -> str:
    text = (
        f"The attractor's local exponents run from {exponent(region.low, 2)} to {exponent(region.high, 2)}; "
        f"{share(region.hot_share)} of it is above {exponent(region.hot, 2)}."
    )
    if region.box_share is None:
        return f"{text} Upper limits do not single that part out, so no box rule suggests itself."
    limits = ", ".join(f"{stage} = {limit}" for stage, limit in region.box.items())
    return Message(
        f"{text} A box rule with max = {{ {limits} }} holds that sensitive part, and would act at "
        f"{share(region.box_share)} of censuses.",
        WayOut("Try it in a simulation first", "simulate"),
    )


def _closest(lag: list[float] | None) -> float | None:
    return min(lag) if lag else None


def observed_table(results: list[Observed]) -> Table:
    """Every census, with the lag metric of each cycle's closest phase."""
    names = list(dict.fromkeys(name for result in results for name in result.cycles))
    rows: list[list[Cell]] = []
    for result in results:
        for track in result.tracks:
            for point in track.points:
                closest = {name: _closest(lag) for name, lag in zip(result.cycles, point.lag, strict=True)}
                place: list[Cell] = [
                    track.culture,
                    result.portrait.regime.name,
                    week_of(point.day),
                    point.phase,
                ]
                sizes = [point.distance, point.sine, point.local_exponent, *map(closest.get, names)]
                rows.append([*place, *map(rounded, sizes)])
    columns = ["culture", "treatment", "week", "phase", "distance", "sin_theta", "local_lyapunov"]
    return Table("observed", "", [*columns, *(f"lag metric: {name}" for name in names)], rows)


def _plot(result: Observed, tracks: list[Track]) -> Plot:
    shown = tracks[:_MAX_DRAWN]
    caption = (
        "Distance from the equilibrium, the lag metric of each cycle's closest phase, and local exponents."
    )
    if len(shown) < len(tracks):
        caption += f" The first {len(shown)} of {len(tracks)} cultures are shown."
    draw = partial(_draw, result, shown)
    return Plot("observed", caption, draw, 1.2 + 1.25 * len(shown), 9.0, result.portrait.regime.simulated)


def _draw(result: Observed, tracks: list[Track], figure: Any) -> None:
    titles = [
        "Distance from the equilibrium",
        "sin θ to the unstable direction",
        "Lag metric",
        "Local exponent",
    ]
    wanted = [
        True,
        any(point.sine is not None for track in tracks for point in track.points),
        bool(result.cycles),
        True,
    ]
    rows = figure.subplots(len(tracks), sum(wanted), sharex=True, sharey="col", squeeze=False)
    interval = result.portrait.regime.model.interval_days
    for track, row in zip(tracks, rows, strict=True):
        panels = dict(zip(np.flatnonzero(wanted).tolist(), row, strict=True))
        line = partial(_line, np.array([point.day for point in track.points]), interval)
        line(panels[0], [point.distance for point in track.points])
        line(panels[3], [point.local_exponent for point in track.points])
        panels[3].axhline(0, color=MUTED, lw=0.5)
        if 1 in panels:
            line(panels[1], [point.sine for point in track.points])
        for index, name in enumerate(result.cycles):
            closest = [_closest(point.lag[index]) for point in track.points]
            line(panels[2], closest, color=_CYCLE_COLOURS[index % len(_CYCLE_COLOURS)], label=name)
        if 2 in panels:
            panels[2].axhline(result.threshold, color=MUTED, lw=0.5, ls="--")
        for event in track.events:
            first, last = event.first_day / 7, event.last_day / 7
            if event.kind == "phase shift":
                panels[0].axvline(first, color=ALERT, lw=0.8, label="phase shift")
            else:
                panels[2 * (event.kind == "episode")].axvspan(first, last, color=RULE, alpha=0.7, lw=0)
        row[0].set_ylabel(f"Culture {short(track.culture, 14)}")
    for axes, title in zip(rows[0], np.array(titles)[wanted], strict=True):
        axes.set_title(title)
    for axes in rows[-1]:
        axes.set_xlabel("Week")
    rows[0][0].plot([], [], "s", color=RULE, label="fly-by or episode")
    legend(figure, list(rows.flat))


def _line(days: Any, interval: float, axes: Any, values: list[float | None], **style: Any) -> None:
    """Broken where a census is missing."""
    gaps = np.flatnonzero(np.diff(days) > interval) + 1
    weeks, heights = (np.insert(np.array(row, dtype=float), gaps, np.nan) for row in (days / 7, values))
    axes.plot(weeks, heights, ".-", lw=0.7, ms=2, **{"color": INK, **style})
