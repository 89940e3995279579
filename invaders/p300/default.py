"""The default decoder: covariance and waveform evidence on the player's aligned EEG. docs/decoders.md explains it."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit, logit, softmax

from invaders.arrays import Array, Indices, Mask
from invaders.eeg.montage import match
from invaders.p300.aligned import Aligned
from invaders.p300.background import Background, Whitened
from invaders.p300.blinks import Blinks
from invaders.p300.database import Database
from invaders.p300.decoder import Belief, Memory, NoSignalError, Repetition, Response
from invaders.p300.delay import DELAYS, DELAYS_S, delay_prior
from invaders.p300.expectation import expected_sizes, spill
from invaders.p300.fallback import WaveformWithFallback
from invaders.p300.gaze import KEPT_FLASHES, Gaze
from invaders.p300.response_prior import TIMES, response_prior
from invaders.p300.responses import sites
from invaders.p300.sensitivity import OBEYS, Sensitivity
from invaders.p300.strength import Strength
from invaders.p300.surround import Surround
from invaders.p300.unwhitening import on_scalp
from invaders.p300.waveform import Statistics, over_set_ups

# Little of a response comes later than this, and only the last flash would lose it.
_RESPONSE_S = 0.7
_LONGEST_WAIT_S = 1.25
# A response changes from day to day, so earlier sessions count as no more than about this many target flashes.
_EARLIER_WORTH = 100.0
# How often the EEG points away from the target because the player looked elsewhere. It is set so that the
# probabilities match the share of shots that hit, and changes no shot.
_LAPSE = 0.04
# In free aim the background is fitted once in this many flashes, which is as often as in a classic level.
_FIT_EVERY = 12
# This many items are taken to be the game's six rows and columns. Nothing is assumed about where any others are.
_GRID_ITEMS = 36
# The response is largest at these electrodes.
_BEST_ELECTRODES = ("Cz", "Pz", "PO7", "PO8")


class DefaultDecoder:
    def __init__(
        self,
        database: Database,
        labels: Sequence[str | None],
        memory: Memory | None = None,
        delay_s: float | None = None,
    ) -> None:
        self._rows, self._columns = np.array(list(match(labels, database.manifest.channels).items())).T
        shape = (len(database.manifest.channels), len(TIMES))
        sums, overlaps = (memory["sums"], memory["overlaps"]) if memory else (np.zeros(shape), np.zeros(shape))
        kept = _EARLIER_WORTH / np.maximum(overlaps[:, :1], _EARLIER_WORTH)
        self._earlier = Statistics(kept * sums, kept * overlaps)

        prior = response_prior(database, self._rows)
        earlier = Statistics(self._earlier.sums[self._rows], self._earlier.overlaps[self._rows])
        self._background = Background(prior.background)
        self._waveform = WaveformWithFallback(prior, delay_prior(delay_s), earlier)
        self._prior = prior
        self._surround = Surround(prior)
        self._in_menu = False
        self._sensitivity = Sensitivity(self._waveform.set_up)
        self._sites = database.manifest.channels
        self._blinks = Blinks([self._sites[row] for row in self._rows])
        self._aligned = Aligned(database, memory)
        self._labels = [labels[column] for column in self._columns]
        self._watched = 0.0  # flashes of the watched alien that have been learnt from
        self.next_level()

    @property
    def wait_s(self) -> float:
        covered = np.cumsum(self._set_up.sum(axis=0)) >= 0.9
        return min(_LONGEST_WAIT_S, _RESPONSE_S + max(0.0, float(DELAYS_S[covered.argmax()])))

    def next_level(self) -> None:
        self._waveform.next_level()
        self._surround.next_level()
        self._aligned.next_level()
        self._blinks.next_level()
        self._set_up = self._waveform.set_up  # the probability of each (polarity, delay)
        self._lit = np.empty((0, 0), bool)
        self._covariance_scores = np.empty(0)
        self._evidence = np.empty(0)  # for each alien, against watching nothing
        self._gaze = Gaze()
        self._likeliest_alien = 0
        self._chances = np.empty((0, 0))  # in free aim, of each (first flash, alien)
        self._unlearnt = 0  # flashes since the background was last fitted

    def add_repetition(self, repetition: Repetition, alive: Mask) -> Belief:
        samples, usable = self._channels(repetition)
        white = self._background.whiten(samples, usable)
        starts = self._add(repetition, white, len(alive))
        sizes = self._sizes()
        (joint,) = self._log_odds(sizes)
        self._set_up = softmax(joint[alive]).sum(axis=0)
        self._evidence = over_set_ups(joint)

        aligned = white.aligner @ samples[usable]
        scores = self._aligned.add_epochs(self._rows[usable], aligned, starts, *self._likeliest_set_up())
        self._covariance_scores = np.append(self._covariance_scores, scores)
        probabilities = _probabilities(self._evidence + self._covariance_scores @ sizes, alive)
        self._likeliest_alien = int(probabilities.argmax())
        return Belief(
            tuple(probabilities.tolist()),
            tuple((scores + self._waveform.own.flash_scores(self._set_up, len(starts))).tolist()),
            self._aligned.adaptation,
            self._delay_s(),
            float(expit(_log_mean(self._evidence))),
            float(self._set_up[1].sum()),
        )

    def add_flashes(self, latest: Repetition, alive: Mask) -> Belief:
        samples, usable = self._channels(latest)
        onsets_s, before = latest.onsets_s, len(self._lit)
        known = int(np.searchsorted(self._waveform.own.onsets_s, onsets_s[0]))
        new = known + len(onsets_s) - before
        white = self._background.whiten(samples, usable, learn=not self._unlearnt)
        self._unlearnt = 0 if self._unlearnt + new >= _FIT_EVERY else self._unlearnt + new
        self._keep(slice(known))
        self._add(latest, white, len(alive))
        self._keep(slice(-KEPT_FLASHES, None))
        self._gaze.advance(new)

        joint = self._log_odds(self._sizes(), self._gaze.firsts, alive)
        evidence = over_set_ups(joint)
        log_chances, log_nothing = self._gaze.log_joint(evidence, alive, in_menu=self._in_menu)
        self._chances = np.exp(log_chances)
        given = np.tensordot(self._chances, np.exp(joint - evidence[..., None, None]), 2)
        self._set_up = given + np.exp(log_nothing) * self._waveform.set_up
        probabilities = softmax(log_chances).sum(axis=0)
        watching, inverted = -float(np.expm1(log_nothing)), float(self._set_up[1].sum())
        return Belief(tuple(probabilities.tolist()), (), self._aligned.adaptation, self._delay_s(), watching, inverted)

    def watched(self, is_target: Mask) -> float:
        """The chance that the level's flashes were watched as labelled, and not another alien or none."""
        return float(expit(self._log_odds_as_labelled(is_target) + logit(OBEYS)))

    def _log_odds_as_labelled(self, is_target: Mask) -> float:
        if (fits := self._fitting(is_target)).sum() == 1:
            as_told = self._evidence[fits].item()
        else:
            as_told = over_set_ups(self._waveform.log_odds(self._labelled_sizes(is_target))).item()
        return float(as_told - np.logaddexp(0, _log_mean(self._evidence)) + np.log(2))

    def learn(self, is_target: Mask) -> None:
        if len(self._lit) and self._measure(is_target, self._labelled_sizes(is_target)):
            self._learn_level(is_target, labelled=True)

    def learn_target(self, target: int) -> None:
        if not self._chances.size:
            if len(self._lit):
                self.learn(self._lit[:, target])
            return
        if not self._measure(self._lit[:, target], self._sizes()[:, [target]]):
            return
        # As in a classic level, the EEG alone has to show the watching: the odds are how far the target's chance rose.
        chances = np.zeros_like(self._chances)
        if (chance := self._chances[:, target].sum()) > 0:
            watched = expit(2 * np.log(2 * chances.shape[1] * chance))
            chances[:, target] = watched * (self._chances[:, target] / chance)
        self._learn_pick(chances, labelled=True)

    def strength(self) -> Strength:
        set_up, model = self._waveform.own.set_up, self._background.model
        working = {self._sites[row] for row in (self._rows[model.rows] if model else self._rows)}
        return Strength(
            self._sensitivity.log_odds(),
            *self._sensitivity.d_prime(set_up),
            blinking=self._sensitivity.blinking,
            delay_at_limit=float(set_up[:, [0, -1]].sum()),
            missing_electrodes=tuple(one for one in _BEST_ELECTRODES if one in self._sites and one not in working),
        )

    def _measure(self, is_target: Mask, sizes: Array) -> bool:
        """Add a selection to the strength, and return whether it counts. `sizes` are the target's, (flashes, 1)."""
        if self._blinks.come_after(is_target):
            self._sensitivity.add_blinked()
            return False
        log_odds = over_set_ups(self._waveform.log_odds(sizes)).item()
        self._sensitivity.add(log_odds, sizes[:, 0], self._waveform.own.matched_scores())
        return True

    def _learn_level(self, is_target: Mask, *, labelled: bool) -> None:
        # A level that ended by luck must not count, so the EEG alone has to show the watching: even odds, squared.
        watched = float(expit(2 * self._log_odds_as_labelled(is_target)))
        if (fits := self._fitting(is_target)).sum() == 1:
            self._surround.learn(np.where(fits, watched, 0.0)[None])
        self._learn_response(self._labelled_sizes(is_target), np.array([[watched]]), (0,), labelled=labelled)
        self._watched += watched * is_target.sum()
        self._set_up = self._waveform.set_up
        if watched > 0.5:
            self._aligned.learn(is_target, *self._likeliest_set_up())

    def learn_unaided(self) -> None:
        if self._chances.size:
            first, alien = np.unravel_index(self._chances.argmax(), self._chances.shape)
            since = np.arange(len(self._lit)) >= self._gaze.firsts[first]
            if not self._blinks.come_after(self._lit[:, alien] & since):
                # Unsure picks count too, each by its chance: a weak response becomes readable only through them.
                self._learn_pick(self._chances, labelled=False)
        elif len(self._lit) and not self._blinks.come_after(self._lit[:, self._likeliest_alien]):
            self._learn_level(self._lit[:, self._likeliest_alien], labelled=False)

    def _learn_pick(self, chances: Array, *, labelled: bool) -> None:
        """From each (first flash, alien), weighted by its chance."""
        self._surround.learn(chances)
        self._learn_response(self._sizes(), chances, self._gaze.firsts, labelled=labelled)
        if chances.sum() > 0.5:
            self._watched += np.sum(chances * [self._lit[first:].sum(axis=0) for first in self._gaze.firsts])

    def _learn_response(self, sizes: Array, chances: Array, firsts: Sequence[int], *, labelled: bool) -> None:
        undone = self._waveform.learn(sizes, chances, firsts, labelled=labelled)
        # The other evidence was learnt from the same selections, so it is dropped too.
        if undone != "nothing":
            self._surround, self._watched = Surround(self._prior), 0.0
        if undone == "everything":
            self._aligned.start_from(None)
            self._earlier = Statistics(np.zeros_like(self._earlier.sums), np.zeros_like(self._earlier.overlaps))

    def response(self) -> Response | None:
        if not (model := self._background.model) or self._watched < 1:
            return None
        channels = sites([self._labels[row] for row in model.rows])
        generic, mean, *doubts = on_scalp(model.whitening, self._waveform.own.response()[model.rows], channels).T
        deviation = np.linalg.norm(doubts, axis=0)
        return Response(tuple(mean.tolist()), tuple(deviation.tolist()), round(self._watched), tuple(generic.tolist()))

    def leave_grid(self) -> None:
        self._in_menu = True

    @property
    def _on_grid(self) -> bool:
        return not self._in_menu and self._lit.shape[1] == _GRID_ITEMS

    def _spill(self) -> Array:
        return spill(self._lit) if self._on_grid else np.zeros(self._lit.shape)

    def _log_odds(self, sizes: Array, firsts: Sequence[int] = (0,), flashing: Mask | None = None) -> Array:
        joint = self._waveform.log_odds(sizes, firsts, flashing)
        if not self._on_grid:
            return joint
        own, set_up = self._waveform.own, self._waveform.set_up
        interval_s = float(np.median(np.diff(own.onsets_s))) if len(own.onsets_s) > 1 else np.inf
        return self._surround.shared_out(joint, self._lit, sizes, own.weights, firsts, set_up, interval_s)

    def _channels(self, repetition: Repetition) -> tuple[Array, Mask]:
        samples = repetition.eeg.samples[self._columns]
        usable = repetition.eeg.usable[self._columns] & (np.ptp(samples, axis=1) > 0)
        if not usable.any():
            raise NoSignalError
        return samples, usable

    def _add(self, repetition: Repetition, white: Whitened, aliens: int) -> Indices:
        starts = repetition.eeg.indices(repetition.onsets_s)
        likeliest = int(self._set_up.sum(axis=0).argmax())
        self._surround.add_epochs(self._waveform.add_epochs(white, starts, repetition.onsets_s, likeliest))
        self._blinks.add_epochs(*self._channels(repetition), starts)
        self._lit = np.vstack([self._lit.reshape(-1, aliens), repetition.lit(aliens)])
        return starts

    def _keep(self, flashes: slice) -> None:
        self._waveform.keep(flashes)
        self._surround.keep(flashes)
        self._blinks.keep(flashes)
        self._lit = self._lit[flashes]

    def _sizes(self) -> Array:
        return expected_sizes(self._waveform.own.onsets_s, self._lit, self._spill())

    def _fitting(self, is_target: Mask) -> Mask:
        """The aliens whose flashes are those labelled. A recording with no grid has none."""
        return np.asarray(np.all(self._lit == is_target[:, None], axis=0))

    def _labelled_sizes(self, is_target: Mask) -> Array:
        near = np.max(self._spill() * self._fitting(is_target), axis=1, keepdims=True)
        return expected_sizes(self._waveform.own.onsets_s, is_target[:, None], near)

    def memory(self) -> Memory:
        learnt, sums, overlaps = (
            self._waveform.own.statistics(),
            self._earlier.sums.copy(),
            self._earlier.overlaps.copy(),
        )
        sums[self._rows], overlaps[self._rows] = learnt.sums, learnt.overlaps
        return {**self._aligned.memory(), "sums": sums, "overlaps": overlaps}

    def _likeliest_set_up(self) -> tuple[int, float]:
        """The delay in samples, and the sign."""
        inverted, delay = np.unravel_index(self._set_up.argmax(), self._set_up.shape)
        return int(DELAYS[delay]), -1.0 if inverted else 1.0

    def _delay_s(self) -> float:
        """The mean around the likeliest delay, which is finer than the search and ignores its far rivals."""
        around = self._set_up.sum(axis=0) * (np.abs(DELAYS - self._likeliest_set_up()[0]) <= DELAYS[1] - DELAYS[0])
        return float(around @ DELAYS_S / around.sum())


def _probabilities(evidence: Array, alive: Mask) -> Array:
    """The more the evidence points at aliens that were shot in vain, the likelier a lapse becomes."""
    watched = softmax(evidence)
    # Far enough down, rounding would make all the living equal, so they keep a trace of their order.
    among_living = softmax(np.where(alive, evidence, -np.inf))
    weights = alive * ((1 - _LAPSE) * watched + _LAPSE / len(alive)) + 1e-9 * among_living
    return weights / weights.sum()


def _log_mean(logs: Array) -> float:
    return float(np.logaddexp.reduce(logs) - np.log(len(logs)))
