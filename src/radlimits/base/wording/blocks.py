"""The warnings about the fits of blocks."""

ENGLISH = {
    "skipped-isomer": (
        "The decay data let {parent} decay straight to {daughter}, but a part passes through {isomer} and comes "
        "later. If that matters at these times, give the daughters of {parent} with their shares."
    ),
    "poor-fit": (
        "{block} fits poorly: the reduced chi-squared is {reduced:.3g} with {freedom} degrees of freedom, which "
        "chance gives less than once in 100 times. The uncertainty does not cover this; look at the residuals."
    ),
    "poor-fit/widened": (
        "{block} fits poorly: the reduced chi-squared is {reduced:.3g} with {freedom} degrees of freedom. "
        "Uncertainty and limits are widened for it; look at the residuals."
    ),
    "poor-fit/mean": (
        "The parts of the weighted mean in {name} disagree: the reduced chi-squared is {reduced:.3g}. Uncertainty "
        "and limits are widened for it."
    ),
    "poor-fit/series": (
        "The repeats of {name} scatter more than the model allows: the reduced chi-squared is {reduced:.3g}. "
        "Uncertainty and limits are widened for it."
    ),
    "lines-disagree": (
        "The lines of {block} disagree: the reduced chi-squared is {reduced:.3g} with {freedom} degrees of freedom. "
        "The uncertainty does not cover this; look for summing or an interfering line."
    ),
    "lines-disagree/widened": (
        "The lines of {block} disagree: the reduced chi-squared is {reduced:.3g} with {freedom} degrees of "
        "freedom. Uncertainty and limits are widened for it; look for summing or an interfering line."
    ),
    "extrapolation": (
        "{block} is read at x = {x:.6g}, outside its standards from {lowest:.6g} to {highest:.6g}. Check that "
        "value, or add a standard that covers it."
    ),
    "biased-fit": (
        "{block} takes its weights from the observed counts, and a row has only {counts:g}. Value and uncertainty "
        'come out too low; use fit = "pearson".'
    ),
    "parameter-at-end": (
        "The fit of {block} stops at an end of the range of {name}. The results hold for that value only; "
        "widen the range, or give {name} an uncertainty."
    ),
    "weak-term": (
        "The terms of {block} are too weak to show {name}, which then fits the noise. Their limits allow for "
        "that, but {name} itself is not measured; give it a small uncertainty, or make it an input."
    ),
    "free-background": "{block} fits its background, and so ignores the uncertainty of background and blank.",
}

GERMAN = {
    "skipped-isomer": (
        "Nach den Zerfallsdaten zerfällt {parent} direkt zu {daughter}; ein Teil läuft aber über {isomer} und kommt "
        "später an. Falls das bei diesen Zeiten zählt, geben Sie die Töchter von {parent} mit ihren Anteilen an."
    ),
    "poor-fit": (
        "Die Anpassung von {block} ist schlecht: Das reduzierte Chi-Quadrat beträgt {reduced:.3g} bei "
        "{freedom} Freiheitsgraden, was zufällig in weniger als einem von 100 Fällen vorkommt. Die "
        "Unsicherheit deckt dies nicht ab; prüfen Sie die Residuen."
    ),
    "poor-fit/widened": (
        "Die Anpassung von {block} ist schlecht: Das reduzierte Chi-Quadrat beträgt {reduced:.3g} bei {freedom} "
        "Freiheitsgraden. Unsicherheit und Grenzen sind entsprechend erweitert; prüfen Sie die Residuen."
    ),
    "poor-fit/mean": (
        "Die Teile des gewichteten Mittels in {name} widersprechen einander: Das reduzierte Chi-Quadrat beträgt "
        "{reduced:.3g}. Unsicherheit und Grenzen sind entsprechend erweitert."
    ),
    "poor-fit/series": (
        "Die Wiederholungen von {name} streuen stärker, als das Modell zulässt: Das reduzierte Chi-Quadrat "
        "beträgt {reduced:.3g}. Unsicherheit und Grenzen sind entsprechend erweitert."
    ),
    "lines-disagree": (
        "Die Linien von {block} widersprechen einander: Das reduzierte Chi-Quadrat beträgt {reduced:.3g} "
        "bei {freedom} Freiheitsgraden. Die Unsicherheit deckt dies nicht ab; suchen Sie nach "
        "Summationseffekten oder einer Störlinie."
    ),
    "lines-disagree/widened": (
        "Die Linien von {block} widersprechen einander: Das reduzierte Chi-Quadrat beträgt {reduced:.3g} bei "
        "{freedom} Freiheitsgraden. Unsicherheit und Grenzen sind entsprechend erweitert; suchen Sie nach "
        "Summationseffekten oder einer Störlinie."
    ),
    "extrapolation": (
        "{block} wird bei x = {x:.6g} abgelesen, außerhalb der Standards von {lowest:.6g} bis {highest:.6g}. "
        "Prüfen Sie diesen Wert, oder ergänzen Sie einen passenden Standard."
    ),
    "biased-fit": (
        "{block} bildet die Gewichte aus den gemessenen Impulszahlen, und eine Zeile hat nur {counts:g}. "
        'Wert und Unsicherheit fallen zu klein aus; verwenden Sie fit = "pearson".'
    ),
    "parameter-at-end": (
        "Die Anpassung von {block} endet am Rand des Bereichs von {name}. Die Ergebnisse gelten nur für "
        "diesen Wert; erweitern Sie den Bereich, oder geben Sie für {name} eine Unsicherheit an."
    ),
    "weak-term": (
        "Die Terme von {block} sind zu schwach, um {name} zu bestimmen, das sich daher dem Rauschen anpasst. Ihre "
        "Grenzen berücksichtigen das, {name} selbst ist aber nicht gemessen; geben Sie dafür eine kleine "
        "Unsicherheit an, oder machen Sie es zur Eingangsgröße."
    ),
    "free-background": (
        "{block} passt den Nulleffekt mit an und lässt daher die Unsicherheit von Nulleffekt und Blindwert "
        "außer Acht."
    ),
}
