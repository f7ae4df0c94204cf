"""The fit of the lines in one window: which are there, their shapes, and how well those are known."""

from dataclasses import dataclass, replace

import numpy as np

from radlimits.base.arrays import Floats, Values
from radlimits.fitting.nonlinear import Unknowns, fit_poisson, inverse, least_variances
from radlimits.spectra.peaks.options import Tails
from radlimits.spectra.peaks.search import SIGNIFICANT
from radlimits.spectra.peaks.shapes import FWHM_PER_SIGMA, continuum_shapes, line_shapes, step_shape

STRONG = 8.0  # the significance from which a line may find its own place and width
_STEPPED = 25.0  # the significance from which a line shows a step
_HIGHEST_STEP = 0.01  # of a line's height
_MOST_HIDDEN = 4
_MISFIT = 0.04  # the share of a line's area that a flaw of its shape may mimic beside it
_NEGLIGIBLE = 0.03  # of an area's uncertainty


@dataclass
class ChannelLine:
    """A line in channels, with the uncertainties of its place and of ln sigma. It may move by `leeway`."""

    centre: float
    sigma: float
    centre_spread: float
    width_spread: float
    leeway: float
    members: tuple[int, ...] = ()
    is_widened: bool = False
    is_free: bool = False


@dataclass(frozen=True)
class Freedom:
    """What the fit of a window may choose. `width` is the prior spread of a strong line's ln sigma, or 0."""

    alpha: bool
    degree: int
    highest_degree: int
    step: bool | None
    width: float
    places: bool


class Multiplet:
    """The lines of a window, fitted. `columns` holds their shapes, then those of the continuum, as rows.

    The shape parameters are the lines' centres, their ln sigmas, and those of the tails.
    """

    def __init__(
        self, counts: Floats, first: int, lines: list[ChannelLine], tails: Tails, freedom: Freedom
    ) -> None:
        self.lines, self._counts, self._tails, self._freedom = lines, counts, tails, freedom
        self._edges = np.arange(first - 0.5, first + len(counts), dtype=np.float64)
        self._degree = freedom.degree
        self._step = np.zeros((0, len(counts)))
        self._expected = np.correlate(counts, np.ones(3) / 3, "same") + 0.5
        self._least = np.maximum(least_variances(counts), min(counts.sum() / len(counts), 1) / 3)
        self._last = b"", self._step
        self.converged = True
        self._fit()
        for _ in range(_MOST_HIDDEN + 1 + freedom.highest_degree - freedom.degree):
            if freedom.step is None and (self._is_sawtooth() or self._is_step_idle()):
                self._drop_step()
            elif self._add_what_is_missing():
                self._fit()
            else:
                break

    @property
    def uncertainties(self) -> Values:
        """The standard uncertainties of the areas, for known shapes."""
        return np.sqrt(self._covariance.diagonal()[: len(self.lines)])

    @property
    def areas(self) -> Floats:
        """The lines' areas."""
        return self._amounts[: len(self.lines)]

    def _shapes(self, parameters: Floats) -> Floats:
        # A search begins and ends at shapes that are wanted outside it too.
        if (key := parameters.tobytes()) != self._last[0]:
            size = len(self.lines)
            lengths, fractions = parameters[2 * size :].reshape(2, -1)
            sigmas, alpha = np.exp(parameters[size : 2 * size]), self._freedom.alpha
            shapes = line_shapes(self._edges, parameters[:size], sigmas, np.exp(lengths), fractions, alpha)
            self._last = key, shapes
        return self._last[1]

    def _solve(self, rounds: int) -> None:
        """Fit the areas and the continuum for the present shapes."""
        self._continuum = np.concatenate([continuum_shapes(len(self._counts), self._degree), self._step])
        self.columns = np.concatenate([self._present[0], self._continuum])
        for _ in range(rounds):
            self._weights = 1 / np.maximum(self._expected, self._least)
            weighted = self.columns * self._weights
            self._covariance = inverse(weighted @ self.columns.T)
            self._solver = self._covariance @ weighted
            self._amounts = self._solver @ self._counts
            self._expected = self._amounts @ self.columns

    def _fit(self) -> None:
        size, freedom = len(self.lines), self._freedom
        centres, sigmas = np.array([(line.centre, line.sigma) for line in self.lines]).T
        self.parameters = self._nominal = np.concatenate([centres, np.log(sigmas), self._tails.values])
        self._present = self._shapes(self.parameters)
        self._step = self._step[:0]
        self._solve(2)
        significances = self.areas / self.uncertainties
        inside = (centres > self._edges[0] + sigmas) & (centres < self._edges[-1] - sigmas)
        stepped = inside & (significances > _STEPPED)
        if freedom.step or (freedom.step is None and not freedom.alpha and stepped.any()):
            heights = self.areas * stepped if stepped.any() else np.ones(size)
            self._step = step_shape(self._edges[1:] - 0.5, centres, sigmas, heights)[None]
            self._solve(1)
        unnamed = np.array([not line.members for line in self.lines])
        strong = inside & (significances > np.where(unnamed, SIGNIFICANT, STRONG))
        self._free(strong, strong & (significances > STRONG))
        # What the flank of a strong line lent to a neighbour is gone once that line has its shape.
        lent = strong & ~unnamed & (self.areas < 0.6 * STRONG * self.uncertainties)
        if lent.any():
            self.parameters, self._present = self._nominal, self._shapes(self._nominal)
            self._solve(1)
            self._free(strong & ~lent, strong & ~lent & (significances > STRONG))

    def _drop_step(self) -> None:
        """Fit again without a step, starting from the shapes that were found with it."""
        self._freedom, self._step = replace(self._freedom, step=False), self._step[:0]
        self._solve(1)
        self._free(*self._freed)

    def _is_step_idle(self) -> bool:
        """Tell whether the data show no step. Fitting one would only blur the continuum under a weak neighbour."""
        return bool(len(self._step) and abs(self._amounts[-1]) < 3 * np.sqrt(self._covariance[-1, -1]))

    def _is_sawtooth(self) -> bool:
        """Tell whether the step is higher than detectors make it, and the slope takes most of it back.

        The two then mimic a line's tail, and sink the continuum under its upper neighbour.
        """
        if not len(self._step) or not self._degree:
            return False
        step, rise = self._amounts[-1], 2 * self._amounts[len(self.lines) + 1]
        heights = np.abs(self.areas) @ self._present[0].max(axis=1)
        return bool(abs(step) > _HIGHEST_STEP * heights and rise * step > step**2 / 2)

    def _free(self, placed: Values, strong: Values) -> None:
        """Fit the places of the `placed` lines and the shape of the `strong`, and find the `loadings`."""
        size, freedom, tails = len(self.lines), self._freedom, self._tails
        self._freed = placed, strong
        unit = np.eye(len(self.parameters))
        unknowns: list[tuple[Floats, float, float, float, float]] = []  # direction, bounds, prior
        held_places, held_widths = np.zeros((2, len(unit)))
        widened = np.array([line.is_widened for line in self.lines])
        shaped = (strong | (freedom.alpha and strong.any())) & bool(freedom.width)
        for index, line in enumerate(self.lines):
            line.is_free = bool(placed[index] and (freedom.places or not line.members))
            if line.is_free:
                unknowns.append((unit[index], -line.leeway, line.leeway, 0.0, line.leeway / 2))
            else:
                held_places[index] = line.centre_spread
            held_widths[size + index] = 0.0 if shaped[index] else line.width_spread
        for group, spread in ((shaped & ~widened, freedom.width), (shaped & widened, 0.5)):
            if group.any():
                unknowns.append((group @ unit[size : 2 * size], -1.2, 1.0, 0.0, spread))
        fitted = tails.free & strong.any()
        for index in np.flatnonzero(fitted).tolist():
            value, centre = tails.values[index], tails.centres[index]
            low, high = (centre - 2.5, centre + 2.0) if index < len(fitted) // 2 else (0.0, 1.0)
            unknowns.append(
                (unit[2 * size + index], low - value, high - value, centre - value, tails.spreads[index])
            )
        loadings = [held_places[None], held_widths[None], (tails.loadings * ~fitted) @ unit[2 * size :]]
        if unknowns:
            directions = np.array([unknown[0] for unknown in unknowns])
            loadings.append(self._optimise(directions, np.array([unknown[1:] for unknown in unknowns])))
        self.loadings = np.concatenate(loadings)

    def _optimise(self, directions: Floats, limits: Floats) -> Values:
        """Move the shape parameters along `directions` to their optimum; return their loadings there."""
        size, moves, start = len(self.lines), len(directions), self._nominal

        def model(unknowns: Floats) -> tuple[Floats, Floats]:
            shapes = self._shapes(start + unknowns[:moves] @ directions)
            columns = np.concatenate([shapes[0], self._continuum])
            slopes = shapes[1:] * unknowns[moves : moves + size, None]
            by_shape = np.concatenate([slopes[0], slopes[1], slopes[2:].sum(axis=1)])
            return unknowns[moves:] @ columns, np.concatenate([directions @ by_shape, columns])

        unlimited = np.full((len(self._amounts), 4), [-np.inf, np.inf, 0.0, np.inf])
        moved = directions @ (self.parameters - start) / directions.sum(axis=1)
        unknowns = Unknowns(np.concatenate([moved, self._amounts]), *np.concatenate([limits, unlimited]).T)
        optimum = fit_poisson(model, self._counts, unknowns, tolerance=0.02, steps=60)
        self.converged = optimum.converged
        self.parameters = start + optimum.parameters[:moves] @ directions
        self._present, self._expected = self._shapes(self.parameters), optimum.expected
        self._solve(1)
        variances, axes = np.linalg.eigh(optimum.covariance[:moves, :moves])
        return (axes * np.sqrt(np.maximum(variances, 0.0))).T @ directions

    def _gains(self, trials: Floats) -> tuple[Floats, Floats]:
        """Return the amount that each trial shape would get as one more column, and its significance."""
        rest = trials - (trials @ self._solver.T) @ self.columns
        # Few expected counts are far from normal: one count there must not look like a peak.
        information = np.maximum(rest**2 @ self._weights, 1e-100)
        weighted = rest * self._weights
        score = weighted @ (self._counts - self._expected)
        noise = weighted**2 @ np.maximum(1 / self._weights, (self._counts + self._expected) / 2)
        return score / information, score / np.sqrt(noise + 1e-100)

    def _add_what_is_missing(self) -> bool:
        """Add the peak or the bend of the continuum that the residuals show most clearly, if any."""
        size, channels = len(self.lines), self._edges[1:] - 0.5
        if len(channels) < len(self.columns) + 6:
            return False
        bend = 0.0
        if self._degree < self._freedom.highest_degree:
            powers = continuum_shapes(len(channels), self._freedom.highest_degree)[self._degree + 1 :]
            bend = np.abs(self._gains(powers)[1]).max()
        centres, sigmas = self.parameters[:size], np.exp(self.parameters[size : 2 * size])
        sigma = float(min(line.sigma for line in self.lines) if not self._freedom.alpha else sigmas[0])
        fwhm = FWHM_PER_SIGMA * sigma
        places = np.arange(channels[0], channels[-1], max(sigma / 2, 0.5))
        distances = np.abs(places[:, None] - centres)
        residuals = np.append(0.0, np.cumsum((self._counts - self._expected) * np.sqrt(self._weights)))
        half = max(fwhm / 2, 0.5)
        below, above = np.interp([places - half, places + half], self._edges, residuals)
        is_apart = (distances > 0.75 * FWHM_PER_SIGMA * sigmas).all(axis=1)
        likely = (above - below > 2 * np.sqrt(2 * half)) & is_apart
        places, distances, peak = places[likely], distances[likely], 0.0
        if len(places):
            lengths, fractions = self.parameters[2 * size :].reshape(2, -1)
            trials = line_shapes(self._edges, places, np.full(len(places), sigma), np.exp(lengths), fractions)
            areas, significances = self._gains(trials[0])
            mimicked = _MISFIT * (distances < 2.2 * FWHM_PER_SIGMA * sigmas) @ np.abs(self.areas)
            significances[areas < mimicked] = 0
            best = np.argmax(significances)
            peak = significances[best]
        if max(peak, bend) < SIGNIFICANT:
            return False
        if bend > peak / 2 and bend >= SIGNIFICANT:
            self._degree += 1
        else:
            is_widened = np.array([line.is_widened for line in self.lines])
            like = self.lines[int(np.argmin(distances[best] + 1e9 * is_widened))]
            self.lines.append(ChannelLine(places[best], like.sigma, sigma / 4, like.width_spread, fwhm / 2))
        return True

    def variations(self) -> Values:
        """Return what each independent cause adds to the design (causes, channels, columns).

        The causes are turned so that few hold all that matters to a named area, be it as fitted or at its
        detection limit.
        """
        size, slopes = len(self.lines), self._present[1:]
        by_line = self.loadings[:, : 2 * size].reshape(-1, 2, size)
        changes = np.einsum("cpl,pln->cln", by_line, slopes[:2])
        if len(slopes) > 2:
            changes += np.tensordot(self.loadings[:, 2 * size :], slopes[2:], 1)
        named = [index for index, line in enumerate(self.lines) if line.members]
        uncertainties = self.uncertainties
        effects = changes @ (self._solver[named].T / uncertainties[named])
        effects *= (np.abs(self.areas) + 4 * uncertainties)[:, None]
        effects = effects.reshape(len(changes), -1)
        sizes, axes = np.linalg.eigh(effects @ effects.T)
        kept = axes[:, sizes > _NEGLIGIBLE**2].T[::-1]
        variations = np.zeros((len(kept), len(self._counts), len(self.columns)))
        variations[..., :size] = np.einsum("kc,cln->knl", kept, changes)
        return variations
