"""The beat classifier, written for reading. It shares only the fitted trees with the kernel."""

import re
from collections import namedtuple
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from tests.reference.qrs_candidates import CandidateFinder, nearest

Match = namedtuple("Match", "correlation gain snr likeness shift")
Verdict = namedtuple("Verdict", "index shift_s to_middle_s tone features ecg_score")
SOURCE = Path(__file__).parents[2] / "cpp/kernels/qrs/fitted_trees.cpp"
BETWEEN_S = 1e-4  # moves each limit in time off the samples


@cache
def fitted_trees():
    """The two models, each with a row of 7 features, 7 thresholds and 8 leaves for each tree."""
    arrays = re.findall(r"\[\] = \{(.*?)\};", SOURCE.read_text("utf-8"), re.DOTALL)
    return [np.array(re.findall(r"[-+.e\d]+", each), "f4").reshape(-1, 22) for each in arrays]


def sum_of(trees, features):
    rows, nodes = np.arange(len(trees)), np.zeros(len(trees), int)
    for _ in range(3):
        nodes = 2 * nodes + 1 + (features[trees[rows, nodes].astype(int)] > trees[rows, 7 + nodes])
    sums = np.cumsum(trees[rows, 7 + nodes], dtype=float)
    groups = enumerate(sums[15::16], 1)
    return next((each for n, each in groups if not -5 + n / 8 <= each <= 6), sums[-1])


def towards(mean, value, share):
    return mean + share * (value - mean)


def certainty(score):
    return 1 / (1 + np.exp(3 - score))


class RecentBeats:
    def __init__(self):
        self.last_s, self.interval_s, self.usual_s, self.usual_irregularity = -1e9, 0.8, 0.8, 0.1
        self.count = self.last_score = self.last_interval_s = self.irregularity = 0
        self.correlation = self.lasting_snr = self.shape_weight = self.interval_weight = 0
        self.waiting_since_s = self.unlike = self.edge_share = 0
        self.last_height = np.zeros(3)
        self.means = np.zeros(5)  # of the score, the prominence and each band over its noise
        self.lasting = np.zeros(2)  # of the first two
        self.height, self.shape, self.weights = np.zeros(3), np.zeros((3, 24)), np.zeros((3, 1))

    def match(self, excerpt):
        if not self.shape_weight:
            return Match(0, 0, 0, 0, 0)
        template = np.exp(self.height[1]) * self.shape
        parts = {shift: excerpt[:, 8 + shift : 32 + shift] for shift in range(-5, 6)}
        shift = max(parts, key=lambda each: np.sum(self.weights * template * parts[each]))
        output, energy, own_energy = (
            np.sum(self.weights * each)
            for each in (template * parts[shift], template**2, parts[shift] ** 2)
        )
        correlation, gain = output / np.sqrt(energy * own_energy), output / energy
        likeness = correlation * 2 / (gain + 1 / gain) if gain > 0 else 0
        return Match(correlation, gain, output / np.sqrt(energy), likeness, shift)

    def add(self, beat, score, prominence, over_noise):
        usual_prominence = min(prominence, self.means[1]) if self.count else prominence
        precision = np.clip(np.exp(2 * (usual_prominence - 3.8)), 0.05, min(self.count + 0.25, 4))
        weight = certainty(score) * precision
        interval_weight = min(weight, 1) * certainty(self.last_score)
        weight *= max(beat.match.likeness, 0.35) ** 2 if self.shape_weight else 1
        self.unlike = self.unlike + 1 if beat.match.likeness < 0.35 else 0
        if self.unlike >= 3:
            self.shape_weight = min(self.shape_weight, weight)
            self.interval_weight = min(self.interval_weight, interval_weight)
        if self.count:
            self.add_interval(beat, interval_weight)
        self.last_s, self.last_score, self.count = beat.time_s, score, min(self.count + 1, 24)
        self.waiting_since_s, self.last_height = beat.time_s, beat.height
        values = np.r_[score, prominence, over_noise]
        self.means = towards(self.means, values, 1 / min(self.count, 5))
        self.lasting = towards(self.lasting, values[:2], 1 / self.count)

        self.shape_weight = min(self.shape_weight + weight, 16)
        share = weight / self.shape_weight
        shift = beat.match.shift if beat.match.correlation > 0.5 else 0
        shape = beat.excerpt[:, 8 + shift : 32 + shift] / np.exp(beat.height[1])
        self.shape = towards(self.shape, shape, share)
        self.height = towards(self.height, beat.height, share)
        self.weights = ([0.1, 0.2, 0.3] * np.exp(-2 * (beat.height - over_noise)))[:, None]

    def resume(self, time_s):
        self.waiting_since_s = time_s
        self.count = self.irregularity = self.correlation = self.lasting_snr = 0

    def expect_interval(self, interval_s):
        self.usual_s, self.interval_weight = interval_s, min(self.interval_weight + 8, 16)

    def add_interval(self, beat, weight):
        gap_s = self.last_interval_s = beat.time_s - self.last_s
        share = 1 / min(self.count, 8)
        self.correlation = towards(self.correlation, beat.match.correlation, share)
        self.lasting_snr = towards(self.lasting_snr, np.log(max(beat.match.snr, 1)), 1 / self.count)
        if self.count == 1:
            self.interval_s = gap_s
        else:
            error, limited_s = (
                abs(np.log(gap_s / self.interval_s)),
                min(gap_s, 1.5 * self.interval_s),
            )
            self.irregularity = towards(self.irregularity, error, share)
            self.interval_s = towards(self.interval_s, limited_s, 1 / min(self.count, 4))

        is_first = not self.interval_weight
        self.interval_weight = min(self.interval_weight + weight, 16)
        if is_first:
            self.usual_s = gap_s
        else:
            share, error = weight / self.interval_weight, abs(np.log(gap_s / self.usual_s))
            self.usual_irregularity = towards(self.usual_irregularity, error, share)
            self.usual_s = towards(self.usual_s, min(gap_s, 1.5 * self.usual_s), share)


def between(context, own, start_s, end_s):
    """The other candidates whose time from `own` lies in a span."""
    return [x for x in context if x is not own and start_s < x.time_s - own.time_s < end_s]


def is_as_expected(own, recent):
    lateness_s = own.time_s - recent.last_s - recent.interval_s
    is_on_time = abs(lateness_s) < 0.15 * recent.interval_s + BETWEEN_S
    return recent.count > 2 and own.match.likeness > 0.9 and is_on_time


def is_poor_start(context, own, recent):
    follows_beats = recent.count and own.height[1] < recent.height[1] + 1.5
    if follows_beats or own.height[1] < own.before[1] + 2.5:
        return False
    is_step = own.monotonicity > 0.55 and abs(own.outline[-1] - own.outline[0]) > 0.8
    later = between(context, own, 0, 0.7 + BETWEEN_S)
    return is_step or any(all(x.height[:2] > np.add(own.height[:2], [0.3, 1.1])) for x in later)


def is_negligible(context, own, recent):
    if is_poor_start(context, own, recent):
        return True
    is_soon = own.time_s - recent.last_s < 0.36 + BETWEEN_S
    if is_soon and own.height[2] < min(recent.last_height[2] - 1.5, own.height[0] - 1):
        return True
    is_early = own.time_s - recent.last_s < 0.85 * recent.interval_s + BETWEEN_S
    is_small = all(own.height + 1.1 < np.minimum(recent.height, recent.last_height))
    return (is_early and is_small) or any(
        rival.match.likeness >= own.match.likeness and all(own.height + 0.3 < rival.height)
        for rival in between(context, own, 0, 0.2 + BETWEEN_S)
    )


def is_lone_edge(context, own):
    if own.monotonicity <= 0.8 or own.missing or min(own.outline[0], own.outline[-1]) > 0.3:
        return False
    return not any(
        0 < abs(x.time_s - own.time_s) < 0.2 + BETWEEN_S
        and x.sign == own.sign
        and x.height[1] > own.height[1] - 0.7
        for x in context
    )


def is_out_of_band(own, recent):
    return not -3.5 <= own.height[0] - own.height[1] <= (1.1 if recent.correlation > 0.5 else 0.95)


def is_in_wide_rhythm(own, recent):
    low, middle, high = own.height
    return (
        0.1 < low - middle < 0.95
        and high - middle < -2
        and own.match.correlation > 0.6
        and recent.correlation > 0.7
        and recent.irregularity < 0.15
        and recent.means[0] > 3
        and recent.means[3] > 0.6
    )


def sequence_scores(context, own, usual_s):
    """The margin of the best sequence with `own` over the best without it, and its score a beat."""

    def cost(interval_s):
        error = abs(interval_s / usual_s - 1)
        return min(3 * error, 0.8 + error)

    first_s, last_s = max(context[0].time_s, own.time_s - 2.5 - BETWEEN_S), context[-1].time_s
    others = [
        x for x in context if x.time_s >= first_s and x.match.likeness >= 0.3 and x is not own
    ]

    def best(beats, start_s, end_s, is_open):
        """The best score from start_s to end_s. Each end is a beat, unless it is open."""

        def link(a, b):
            if (a == start_s and is_open[0]) or (b == end_s and is_open[1]):
                return -cost(max(b - a, usual_s))
            return -cost(b - a) if b - a > 0.25 + BETWEEN_S else -np.inf

        scores = [(start_s, 0)]
        for beat in beats:
            reach = max(score + link(time_s, beat.time_s) for time_s, score in scores)
            scores.append((beat.time_s, reach + 4 * beat.match.likeness - 2))
        return max(score + link(time_s, end_s) for time_s, score in scores)

    # The open ends lie just outside the candidates, so that none is taken for one.
    start_s, end_s = first_s - 1e-12, last_s + 1e-12
    with_own = (
        best([x for x in others if x.time_s < own.time_s], start_s, own.time_s, (True, False))
        + best([x for x in others if x.time_s > own.time_s], own.time_s, end_s, (False, True))
        + (4 * own.match.likeness - 2)
    )
    margin = with_own - best(others, start_s, end_s, (True, True))
    return margin, with_own * usual_s / (last_s - first_s + usual_s)


def match_features(context, own, recent):
    def likeness(start_s, end_s, at_least=0):
        values = [x.match.likeness for x in between(context, own, start_s, end_s + BETWEEN_S)]
        return max([0, *(value for value in values if value >= at_least)])

    usual_s, interval_s = recent.usual_s, recent.interval_s
    return [
        *own.match[:3],
        max([0, *(x.match.snr for x in between(context, own, 0.25 + BETWEEN_S, np.inf))]),
        own.match.likeness,
        own.match.likeness - likeness(0, 0.2),
        own.match.likeness - likeness(0, 2 * (recent.last_s + interval_s - own.time_s)),
        likeness(max(-1.15 * usual_s, -2.5) - BETWEEN_S, -0.85 * usual_s, at_least=0.3),
        likeness(0.8 * interval_s - BETWEEN_S, 1.2 * interval_s),
        *sequence_scores(context, own, usual_s),
    ]


def rhythm_features(since_s, recent):
    lateness = (since_s / recent.interval_s - 1) / (recent.irregularity + 0.03)
    return [
        since_s,
        lateness if recent.count > 2 else 0,
        since_s / recent.last_interval_s if recent.count > 1 else 0,
        (since_s + recent.last_interval_s) / recent.usual_s,
        *(recent.interval_s, recent.irregularity, recent.usual_irregularity),
        *(recent.count, recent.shape_weight, recent.last_score, recent.means[0]),
        *(recent.correlation, recent.means[1]),
        *(recent.lasting[0], recent.lasting_snr, recent.lasting[1]),
    ]


def describe(context, own, recent):
    """The features, in the order of cpp/kernels/qrs/features.hpp."""
    heights = np.array([x.height for x in context])
    lags_s = np.array([x.time_s - own.time_s for x in context])
    weights = [0.01 if x.missing > 1 / 3 + 1e-9 else 1 for x in context]
    noise = np.average([(x.before + x.after) / 2 for x in context], axis=0, weights=weights)
    cubes = (heights - heights.mean(axis=0)).clip(0) ** 3
    near = np.abs(lags_s) < 1.3 + BETWEEN_S
    edges_s = np.array([-1.3, -0.36, 0, 0.2, 0.4, 1.3])
    edges_s += np.sign(edges_s) * BETWEEN_S
    tallest = [
        np.max([own.height - 5, *heights[(lags_s > start_s) & (lags_s < end_s)]], axis=0)
        for start_s, end_s in pairwise(edges_s)
    ]
    usual = recent.height if recent.shape_weight else own.height
    last = recent.last_height if recent.count else own.height
    below = [own.before, own.after, heights[near].mean(axis=0), noise, *tallest, usual, last]
    bands = np.array([*(own.height - below), recent.means[2:], cubes.mean(axis=0)])

    prominences = np.log(np.exp(heights - noise).sum(axis=1))
    prominence = prominences[lags_s == 0][0]
    ahead = prominences[lags_s > 0.25 + BETWEEN_S].max(initial=0)
    since_s = min(own.time_s - recent.last_s, 2 * (3 + BETWEEN_S))
    beats = min(recent.count, 8)
    whole = [x for x, is_near in zip(context, near, strict=True) if is_near and not x.missing]
    low, middle, high = own.height
    soon = [x.height for x in between(context, own, 0, 0.4 + BETWEEN_S)]
    largest = max(soon, key=lambda each: each[0] + each[1], default=own.height)
    features = [
        *bands.T.ravel(),
        *(prominence, ahead, np.sort(np.r_[prominences, np.zeros(4)])[-4:].mean()),
        (beats * recent.means[1] + prominence + ahead - 2.1 * (beats + 2)) / np.sqrt(beats + 2),
        own.sign * np.mean([x.sign for x in context] * cubes[:, 1]),
        middle - min([middle, *(min(x.before[1], x.after[1]) for x in whole)]),
        min(-lags_s[0], 2),
        *(low - middle, high - middle, (high - low) - (largest[2] - largest[0])),
        *(own.monotonicity, *own.outline, own.tone, own.roughness, own.missing),
        *match_features(context, own, recent),
        *rhythm_features(since_s, recent),
        0,
    ]
    return np.array(features, np.float32)


class Classifier:
    def __init__(self, ecg, rate):
        self.finder, self.rate, self.recent = CandidateFinder(ecg, rate), rate, RecentBeats()
        self.hop = nearest(0.24 * rate)
        self.found_until = self.next_tone_search = -(2**31)
        self.judged, self.waiting = [], []

    def step(self, now):
        self.find_candidates(now + nearest(1.68 * self.rate) - self.finder.margin)
        while self.waiting and self.waiting[0].index <= now + nearest(0.1 * self.rate):
            own = self.waiting.pop(0)
            self.judged = [*between(self.judged, own, -4 - BETWEEN_S, 0), own]
            yield from self.judge(self.judged + self.waiting, own)

    def find_candidates(self, end):
        stretch = self.finder.window - 2 * self.finder.margin
        if end - self.found_until > 4 * stretch:
            self.found_until, self.judged, self.waiting = end - 4 * stretch, [], []
            self.recent.resume(self.found_until / self.rate)
        for stop in range(end, self.found_until, -stretch)[::-1]:
            seek_tones = stop >= self.next_tone_search
            found, tone = self.finder.find(stop, stop - self.found_until, seek_tones)
            self.found_until = stop
            if seek_tones and not tone:
                self.next_tone_search = stop + 4 * self.hop
            for each in found:
                each.match = self.recent.match(each.excerpt)
            self.waiting += found

    def match_again(self, own):
        for each in (own, *self.waiting):
            each.match = self.recent.match(each.excerpt)

    def judge(self, context, own):
        if self.recent.shape_weight and own.time_s - self.recent.waiting_since_s > 3 + BETWEEN_S:
            self.recent = RecentBeats()
            self.match_again(own)
        if own.time_s - self.recent.last_s < 0.2 + BETWEEN_S:
            return
        if is_negligible(context, own, self.recent):
            return
        beat_trees, ecg_trees = fitted_trees()
        features = describe(context, own, self.recent)
        score = sum_of(beat_trees, features)
        is_expected = is_as_expected(own, self.recent)
        is_obvious = is_expected and features[39] > 3.3
        if is_expected and self.recent.means[0] > 3:
            score = max(score, self.recent.means[0] - 1.5)
        features[-1] = max(score, 3) if is_obvious else score
        ecg_score = -np.inf
        if features[-1] > 0:
            recent = self.recent
            share = 1 / min(recent.count + 1, 8)
            recent.edge_share = towards(recent.edge_share, int(is_lone_edge(context, own)), share)
            is_drift = own.monotonicity > 0.8 and recent.edge_share > 0.3
            if not is_drift and not is_out_of_band(own, recent):
                is_sure = is_obvious or is_in_wide_rhythm(own, recent)
                ecg_score = 3 if is_sure else sum_of(ecg_trees, features)
        is_qrs = own.match.correlation > 0.8 or features[44] > 2.8
        to_middle_s = own.to_middle_s if is_qrs else 0
        yield Verdict(
            own.index, 0.008 * own.match.shift, to_middle_s, own.tone, features, ecg_score
        )
        if features[-1] > 0:
            values = features.astype(float)
            self.recent.add(own, values[-1], values[39], values[3:39:13])
            self.match_again(own)
