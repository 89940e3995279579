"""One row for each participant, visit and condition."""

import dataclasses
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas
from threadpoolctl import threadpool_limits

from invaders.analysis.evaluation.findings import SURELY
from invaders.analysis.group.lab_tables import LabTables
from invaders.analysis.group.measures import P300_SITES, SHOWN_SITES, Measures, measure, p300_of, pooled_waves
from invaders.analysis.group.people import Person, in_counting_order, people_under
from invaders.analysis.group.places import Place, Protocols
from invaders.analysis.report.methods import Conduct
from invaders.analysis.report.performance import performance_of
from invaders.arrays import Array
from invaders.errors import InvadersError
from invaders.session.achieved_timing import achieved_timing


@dataclass(frozen=True, kw_only=True)
class Row:
    """Its fields are the columns of the table."""

    participant: str
    condition: str
    study: str | None
    block: int | None  # the first place of this condition in their order
    sessions: int
    visit: int
    practice: bool
    simulated: bool
    levels: int
    repetitions: float | None
    hit_rate: float | None
    first_shot_accuracy: float | None
    first_shot_s: float | None
    bits_per_minute: float | None
    auc: float | None
    p300_amplitude_uv: float | None
    p300_latency_ms: float | None
    p300_channel: str | None
    target_epochs: int
    inverted: bool
    picks: int
    pick_s: float | None
    cued_picks: int
    timed_out_picks: int
    false_picks: int
    rest_s: float
    false_picks_per_minute: float | None
    flash_ms: float | None
    interval_ms: float | None
    spoiled_repetitions: int
    dropped_frames: int | None
    bad_channels: int
    bad_channel_names: str

    @property
    def place(self) -> Place:
        return Place(self.visit, self.condition, self.practice)


@dataclass
class Group:
    rows: list[Row] = field(default_factory=list)
    waves: list[dict[str, Array]] = field(default_factory=list)  # for each row, as in `Measures`
    facts: list[dict[str, str]] = field(default_factory=list)  # for each row, from the lab's table
    conducts: list[list[Conduct]] = field(default_factory=list)  # for each row, of its sessions
    protocols: Protocols = field(default_factory=Protocols)
    blocks_left_out: int = 0  # as cut off or played again
    pseudonyms: set[str | None] = field(default_factory=set)
    orders: Counter[tuple[int, tuple[str, ...]]] = field(default_factory=Counter)  # people, by visit and order
    notes: list[str] = field(default_factory=list)
    private_notes: list[str] = field(default_factory=list)  # those of `notes` that quote the lab's table

    def in_order(self, study: str | None, place: Place) -> tuple[object, ...]:
        """A key that sorts by visit, and then as the protocol lists its conditions."""
        rank = self.protocols.rank(study, place.condition)
        return study or "", place.visit, rank, in_counting_order(place.condition), not place.practice

    def frame(self) -> pandas.DataFrame:
        frame = pandas.DataFrame(map(dataclasses.asdict, self.rows))
        numbers = {one.name: float for one in dataclasses.fields(Row) if one.type == float | None}
        frame = frame.astype(numbers | {"block": "Int64", "dropped_frames": "Int64"})
        for name, column in pandas.DataFrame(self.facts, index=frame.index).items():
            as_numbers = pandas.to_numeric(column, errors="coerce")
            is_code = column.dropna().str.match(r"0\d").any() or as_numbers.count() < column.count()
            frame[f"lab_{name}" if name in frame else name] = column if is_code else as_numbers
        return frame


def read_group(folder: Path, watch: Callable[[Sequence[Person]], Iterable[Person]] = iter) -> Group:
    """Only one session's EEG is in memory at a time. `watch` may show the progress."""
    group, tables = Group(), LabTables()
    versions: dict[tuple[str, str], dict[str, set[str]]] = {}
    with threadpool_limits(1):
        for person in watch(people_under(folder, group.notes.append)):
            measured = [measure(one, group.protocols.place_of(one)) for one in person.sessions(group.notes.append)][
                ::-1
            ]
            group.blocks_left_out += person.blocks_left_out
            if not measured:
                continue
            facts = tables.facts_of(person, group.private_notes.append)
            for simulated in sorted({one.conduct.simulated for one in measured}):
                _add(group, person, [one for one in measured if one.conduct.simulated == simulated], facts)
            group.pseudonyms.add(person.pseudonym)
            described = [one.description for one in measured if one.description]
            group.orders.update({(one.block.visit, one.block.order) for one in described if one.block})
            for one, block in ((one, one.block) for one in described if one.block):
                used = {"protocol": block.protocol_digest, "release": one.software.get("brain-invaders", "")}
                for what, version in used.items():
                    versions.setdefault((block.study, what), {}).setdefault(version, set()).add(person.label)
    if not group.rows:
        raise InvadersError(" ".join([f"No session under {folder} has a game to report on.", *group.notes[:3]]))
    for (study, what), users in versions.items():
        if len(users) > 1:
            listed = "; ".join(", ".join(sorted(labels)) for labels in users.values())
            group.notes.append(f"The {what} changed during {study}. These people shared one: {listed}.")
    if len({row.simulated for row in group.rows}) > 1:
        fakes = ", ".join(dict.fromkeys(row.participant for row in group.rows if row.simulated))
        group.notes.append(f"Simulated EEG is listed, but is in no mean or figure: {fakes}.")
    if len(sites := sorted({row.p300_channel for row in group.rows if row.p300_channel})) > 1:
        group.notes.append(f"The P300 is not taken at one electrode for all, but at {' or '.join(sites)}.")
    group.notes += _unlike_games(group)
    games = (
        (row, setup)
        for row, some in zip(group.rows, group.conducts, strict=True)
        for one in some
        for _, setup in one.games
    )
    if assisted := ", ".join(dict.fromkeys(row.participant for row, setup in games if setup.assisted)):
        group.notes.append(f"Some games were assisted, which makes them easier for a weak signal: those of {assisted}.")
    group.notes = list(dict.fromkeys([*group.notes, *group.private_notes]))
    return group


def _unlike_games(group: Group) -> Iterator[str]:
    """A note for each setting that is not the same in all the games of a condition, with who played which."""
    users: dict[tuple[str | None, str, bool, str], dict[object, dict[str, None]]] = {}
    for row, conducts in zip(group.rows, group.conducts, strict=True):
        for task, setup in (game for conduct in conducts for game in conduct.games):
            # Rest has a figure of its own, so a condition may have it beside its picks.
            settings = vars(setup) | {"mode": f"cued {setup.mode}" if task == "cued" else setup.mode}
            if task == "rest":
                del settings["mode"], settings["limit_s"]
            for name, value in settings.items():
                values = users.setdefault((row.study, row.condition, row.practice, name), {})
                values.setdefault(value, {})[row.participant] = None
    for (_, condition, _, name), values in users.items():
        if len(values) > 1:
            who = "; ".join(f"{_shown(value)} for {', '.join(people)}" for value, people in values.items())
            yield (
                f"The condition {condition} pools games with different settings of {name}: {who}. To tell them apart, "
                "report on separate folders, or use the table of selections from `invaders export`."
            )


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _add(group: Group, person: Person, sessions: list[Measures], facts: dict[str, str]) -> None:
    chances = [one.inverted for one in sessions if one.inverted is not None]
    inverted = bool(chances) and max(chances) > SURELY and min(chances) > 1 - SURELY
    if inverted:
        group.notes.append(f"The signal of {person.label} is inverted. Their responses are turned the right way up.")
    elif chances and max(chances) > SURELY:
        group.notes.append(f"The signal of {person.label} seems inverted in some sessions only. It is left as it is.")
    averaged = [one for one in sessions if all(one.epochs)]
    site = next((site for site in P300_SITES if averaged and all(site in one.waves for one in averaged)), None)
    if averaged and not site:
        group.notes.append(f"{person.label} has no P300, for want of a usable {' or '.join(P300_SITES)} in microvolts.")
    for place in sorted({one.place for one in sessions}, key=lambda place: group.in_order(person.study, place)):
        own, condition = [one for one in sessions if one.place == place], place.condition
        pooled = {name: pooled_waves(own, name) for name in (*SHOWN_SITES, *P300_SITES)}
        waves = {name: -both if inverted else both for name, both in pooled.items() if both is not None}
        group.rows.append(_row(person, own, waves, site if site in waves else None, inverted=inverted))
        group.waves.append({name: waves[name] for name in SHOWN_SITES if name in waves})
        group.facts.append(facts)
        group.conducts.append([one.conduct for one in own])
        if group.rows[-1].levels and not group.rows[-1].target_epochs:
            group.notes.append(f"{person.label} has no P300 in {condition}, as no session has two clean repetitions.")


def _row(person: Person, own: list[Measures], waves: dict[str, Array], site: str | None, *, inverted: bool) -> Row:
    performance = performance_of([row for one in own for row in one.selections])
    scored = [(one.auc, one.flashes) for one in own if one.auc is not None]
    amplitude, latency = p300_of(waves[site][1] - waves[site][0]) if site else (None, None)
    timing = achieved_timing([timing for one in own for timing in one.conduct.timings])
    bad = list(dict.fromkeys(name for one in own for name in one.conduct.bad_electrodes))
    places = [one.description.block.number for one in own if one.description and one.description.block]
    return Row(
        participant=person.label,
        condition=own[0].place.condition,
        study=person.study,
        block=min(places, default=None),
        sessions=len(own),
        visit=own[0].place.visit,
        practice=own[0].place.practice,
        simulated=own[0].conduct.simulated,
        **vars(performance),
        auc=float(np.average([auc for auc, _ in scored], weights=[count for _, count in scored])) if scored else None,
        p300_amplitude_uv=amplitude,
        p300_latency_ms=latency,
        p300_channel=site,
        target_epochs=sum(one.epochs[1] for one in own),
        inverted=inverted,
        flash_ms=timing.flash_ms,
        interval_ms=timing.interval_ms,
        spoiled_repetitions=sum(len(one.conduct.spoiled) for one in own),
        dropped_frames=timing.dropped_frames if timing.frames else None,
        bad_channels=len(bad),
        bad_channel_names=" ".join(bad),
    )
