"""Why a sample has no result: the variants of the warning `no-result`."""

from radlimits.base.wording import models

# These refuse a sample in the words of the warning that they are without safeguards.
_SLIPS = ("doubtful-half-life", "per-cent-meant", "summer-time")
_MISFIT = 'rule = "{rule}" does not fit: '

_ENGLISH_CAUSES = {
    "rule-offset": _MISFIT
    + "a blank must give the background count times a ratio, with nothing else subtracted.",
    "rule-falling": _MISFIT + "the output must rise with its gross count.",
    "rule-uncertain": _MISFIT
    + "the ratio of gross to background counts of a blank is uncertain, and must be known.",
    "no-number": "the value is missing, or is no finite number or valid date.",
    "negative-counts": "counts cannot be negative, but these are {value:g}.",
    "ratemeter": "a reading cannot be negative and a time constant must be above zero; here {value:g} and {tau:g}.",
    "preset": "a preset count must be above zero.",
    "time": "the counting time of {counts} must be above zero, but is {value:g}.",
    "probability": "a probability must lie between 0 and 1, but this is {value:g}.",
    "negative-uncertainty": "an uncertainty cannot be negative, but this is {value:g}.",
    "support": "a {distribution} distribution needs a value above zero, not {value:g}.",
    "beta": "no beta distribution from {lower:g} to {upper:g} has the value {value:g} with u = {u:g}.",
    "correlation": "r of {names} must lie between -1 and 1, but is {r:g}.",
    "covariance": "the covariance of {names} is more than their uncertainties allow: it means r = {r:g}.",
    "not-semi-definite": (
        "the correlations of {names} contradict each other: their matrix is not positive semi-definite."
    ),
    "not-positive": "{name} must be above zero.",
    "before-separation": "the count in row {row} starts before the separation. Check the dates.",
    "negative-background": "the background, with the fixed terms, is a rate and cannot be negative.",
    "no-background": "free_background needs a background above zero.",
    "indistinct": "the rows cannot tell the terms ({terms}) apart, or one is zero in all. Fix or remove a term.",
    "undetermined-parameter": (
        "the rows cannot determine {parameters} beside the terms, or the formulas have no value at the start. "
        "Check the start value, or add its uncertainty u as a prior."
    ),
    "parameters-not-found": (
        "the search for {parameters} does not converge. Give a better start value, a range, or a prior."
    ),
    "unresolved": "the lines from {where} cannot be told apart from each other or from the continuum.",
    "interfering": "the lines of {terms} do not tell these nuclides apart. Name more lines, or leave one out.",
    "no-convergence": "the fit does not converge. Check the data, or choose another fit.",
    "area": "the uncertainty of {name} is below the root of its {net:g} counts, which no measurement can be.",
    "undetermined-curve": (
        "the points do not determine the curve: too few have different x, or some have no uncertainty and others do."
    ),
    "no-scatter": "the points have no uncertainty, and are too few to give one by their scatter.",
    "two-solutions": "the curve has the value {y:g} at more than one x among its standards. Lower the degree.",
    "no-solution": "the curve has the value {y:g} at no single x.",
    "nothing-counted": "it has no value with a count of zero, as when that count is a divisor.",
    "division-by-zero": "division by zero.",
    "power": "{base:g} cannot be raised to the power {exponent:g}.",
    "domain": "{function}({argument:g}) is not defined.",
    "overflow": "the result is too large to compute.",
    "no-derivative": "the derivative by {name} is infinite or undefined here, so its uncertainty cannot be propagated.",
}

_GERMAN_CAUSES = {
    "rule-offset": (
        'rule = "{rule}" ist nicht anwendbar: Eine Blindprobe muss die Impulszahl des Nulleffekts '
        "mal einem Verhältnis ergeben, ohne weitere Abzüge."
    ),
    "rule-falling": (
        'rule = "{rule}" ist nicht anwendbar: Die Ergebnisgröße muss mit ihrer Bruttoimpulszahl steigen.'
    ),
    "rule-uncertain": (
        'rule = "{rule}" ist nicht anwendbar: Das Verhältnis von Brutto- zu Nulleffektimpulsen '
        "einer Blindprobe ist unsicher, muss aber bekannt sein."
    ),
    "no-number": ("Der Wert fehlt oder ist weder eine endliche Zahl noch ein gültiges Datum."),
    "negative-counts": ("Eine Impulszahl kann nicht negativ sein, beträgt hier aber {value:g}."),
    "ratemeter": (
        "Eine Anzeige kann nicht negativ sein, und eine Zeitkonstante muss größer als null sein; "
        "hier {value:g} und {tau:g}."
    ),
    "preset": "Eine vorgewählte Impulszahl muss größer als null sein.",
    "time": ("Die Messdauer von {counts} muss größer als null sein, beträgt aber {value:g}."),
    "probability": ("Eine Wahrscheinlichkeit muss zwischen 0 und 1 liegen, beträgt hier aber {value:g}."),
    "negative-uncertainty": ("Eine Unsicherheit kann nicht negativ sein, beträgt hier aber {value:g}."),
    "support": ("Die Verteilung „{distribution}“ erfordert einen Wert größer als null, nicht {value:g}."),
    "beta": ("Keine Betaverteilung von {lower:g} bis {upper:g} hat den Wert {value:g} mit u = {u:g}."),
    "correlation": "r von {names} muss zwischen -1 und 1 liegen, beträgt aber {r:g}.",
    "covariance": (
        "Die Kovarianz von {names} ist größer, als ihre Unsicherheiten zulassen: Sie bedeutet r = {r:g}."
    ),
    "not-semi-definite": (
        "Die Korrelationen von {names} widersprechen einander: Ihre Matrix ist nicht positiv semidefinit."
    ),
    "not-positive": "{name} muss größer als null sein.",
    "before-separation": (
        "Die Messung in Zeile {row} beginnt vor der Abtrennung. Prüfen Sie die Zeitpunkte."
    ),
    "negative-background": (
        "Der Nulleffekt ist samt den festen Termen eine Zählrate und kann nicht negativ sein."
    ),
    "no-background": "free_background erfordert einen Nulleffekt größer als null.",
    "indistinct": (
        "Anhand der Zeilen lassen sich die Terme ({terms}) nicht unterscheiden, oder einer ist "
        "überall null. Halten Sie einen Term fest, oder entfernen Sie ihn."
    ),
    "undetermined-parameter": (
        "Aus den Zeilen lässt sich {parameters} neben den Termen nicht bestimmen, oder die Formeln "
        "haben beim Startwert keinen Wert. Prüfen Sie den Startwert, oder geben Sie seine Unsicherheit u "
        "als Vorwissen an."
    ),
    "parameters-not-found": (
        "Die Suche nach {parameters} konvergiert nicht. Geben Sie einen besseren Startwert, einen "
        "Bereich oder Vorwissen an."
    ),
    "unresolved": ("Die Linien von {where} lassen sich nicht voneinander oder vom Kontinuum trennen."),
    "interfering": (
        "Anhand der Linien von {terms} lassen sich diese Nuklide nicht unterscheiden. Nennen Sie "
        "weitere Linien, oder lassen Sie ein Nuklid weg."
    ),
    "no-convergence": (
        "Die Anpassung konvergiert nicht. Prüfen Sie die Daten, oder wählen Sie ein anderes "
        "Anpassungsverfahren."
    ),
    "area": (
        "Die Unsicherheit von {name} ist kleiner als die Wurzel aus den {net:g} Impulsen, was bei "
        "keiner Messung möglich ist."
    ),
    "undetermined-curve": (
        "Die Punkte legen die Kurve nicht fest: Zu wenige haben verschiedene x, oder nur ein Teil "
        "von ihnen hat eine Unsicherheit."
    ),
    "no-scatter": (
        "Die Punkte haben keine Unsicherheit und sind zu wenige, um sie aus der Streuung zu schätzen."
    ),
    "two-solutions": (
        "Die Kurve nimmt den Wert {y:g} im Bereich der Standards bei mehr als einem x an. "
        "Verringern Sie den Grad."
    ),
    "no-solution": "Die Kurve nimmt den Wert {y:g} bei keinem eindeutigen x an.",
    "nothing-counted": "Mit einer Impulszahl null gibt es keinen Wert, etwa weil durch sie geteilt wird.",
    "division-by-zero": "Division durch null.",
    "power": "{base:g} lässt sich nicht mit {exponent:g} potenzieren.",
    "domain": "{function}({argument:g}) ist nicht definiert.",
    "overflow": "Das Ergebnis ist zu groß, um es zu berechnen.",
    "no-derivative": (
        "Die Ableitung nach {name} ist hier unendlich oder nicht definiert, daher lässt sich die "
        "Unsicherheit dieser Größe nicht fortpflanzen."
    ),
}


def _with_place(causes: dict[str, str]) -> dict[str, str]:
    return {f"no-result/{variant}": f"{{place}}: {cause}" for variant, cause in causes.items()}


ENGLISH = _with_place(_ENGLISH_CAUSES) | {f"no-result/{code}": models.ENGLISH[code] for code in _SLIPS}
GERMAN = _with_place(_GERMAN_CAUSES) | {f"no-result/{code}": models.GERMAN[code] for code in _SLIPS}
