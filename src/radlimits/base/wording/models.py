"""The warnings about models and their inputs."""

ENGLISH = {
    "unused-input": "No output depends on {name}.",
    "unused-input/description": "descriptions has a text for {name}, but the model has no such quantity.",
    "per-cent-meant/efficiency": (
        "{name} is {value:g}, but an efficiency or a yield is a fraction. If per cent is meant, divide it by 100 "
        'or add unit = "%". If it is no fraction, add kind = "positive".'
    ),
    "per-cent-meant/emission": (
        "{name} is {value:g}, but only X-rays and the 511 keV line have more than one photon a decay. "
        'If per cent is meant, add unit = "%"; for such a line, give its energy.'
    ),
    "per-cent-meant": (
        "{place}: {key} is a fraction, so {amount:g} means {amount:.0%}. For {amount:g} % divide it by 100; if it "
        "is meant, add meant = true to the input."
    ),
    "doubtful-half-life": (
        "{name} is {value:g} {unit}, but the decay data give {nuclide} a half-life of {tabulated:.4g} {unit}. "
        "Check the unit and the nuclide; if it is meant, add meant = true to the input."
    ),
    "thousands-meant": (
        "{place}: the point in {counts} counts may mark thousands. Write {whole}; if decimals are meant, add "
        "meant = true to the input."
    ),
    "double-conversion": (
        "{place}: the units are converted for you, and the factor {literal:g} would convert them a second time. "
        "Remove it. If it is no conversion, make it an input with meant = true."
    ),
    "doubtful-column/block": 'The column "{column}" of {file} is not used, since it names no key of the block.',
    "theta/zero": "{reference} scatters less than Poisson counts do, so theta for {name} is taken as 0.",
    "theta/large": ('theta for {name} is {theta:.2f}. Above 0.2 ISO 11929 advises influences = "unknown".'),
    "dates-in-seconds": (
        '{place}: with units = "labels" two dates differ by seconds, but the times beside them have other units. '
        "Convert in the equation, or let the units convert."
    ),
    "out-of-range": (
        "{name} is {value:.6g}{unit}, outside its range of {lower:g} to {upper:g}. Check the value and its unit."
    ),
    "out-of-range/positive": "{name} is {value:.6g}, but must be above zero. Check the value and its sign.",
    "out-of-range/non-negative": (
        "{name} is {value:.6g}, but cannot be negative. Check its sign, or the values that it comes from."
    ),
    "out-of-range/fraction": (
        "{name} is {value:.6g}, but a fraction is at most {whole:g}. Was it typed in per cent, or in another "
        "unit?"
    ),
    "summer-time": (
        "Clocks may have changed between the dates of {output}, which would move it by {change:.1%}. Add "
        'time_zone = "Europe/Berlin" (or yours, or "UTC") to [settings] or to the lab file.'
    ),
    "far-below-zero": (
        "{output} comes out too far below zero for chance. Check the background, or write limits = false if it "
        "may be negative."
    ),
    "far-below-zero/counts": (
        "{gross} is far below what a blank alone would give, so {output} is too far below zero for chance. Check "
        "that the counter worked, and the counting times and the background."
    ),
    "far-below-zero/rows": (
        "{block} has {counts:.6g} counts where the background alone gives {due:.3g}. Check that the counter "
        "worked, and the counting times and the background."
    ),
    "far-below-zero/line": (
        "The area {name} is {net:.6g}, too far below zero for chance. Check its sign, and the continuum under the "
        "peak."
    ),
    "far-below-zero/falling": (
        "{gross} is far above what a blank would give, so {output} is too far below zero for chance. Check the "
        "counts and the counting times."
    ),
    "far-below-zero/repeat": (
        "One repeat of {name} has {lowest:g} counts, where their mean is {mean:.4g}. Check that the counter "
        "worked, and leave that repeat out if it did not."
    ),
    "time-reversed/dates": (
        "{later} lies {days:.3g} d before {earlier}, but must follow it. Check both dates, and whether day and "
        'month are swapped. A reference date needs kind = "any".'
    ),
    "time-reversed/elapsed": (
        "The time from {name} is negative, so the decay would run backwards. Check its sign, and the dates that "
        "it comes from."
    ),
    "time-reversed/negative": (
        "The time {name} is {value:.6g}, but the model has it positive. Check its sign. If it may be negative, "
        'give it kind = "any".'
    ),
    "impossible-calibration/sign": (
        "The factor {name} is {value:.3g}, but no calibration is zero or negative. Check it, and the values that "
        "it comes from."
    ),
    "impossible-calibration/vague": (
        "The divisor {name} is {value:.3g}, with an uncertainty at least as large, so it calibrates nothing. "
        "Check both; a relative uncertainty of 1 % is 0.01."
    ),
    "impossible-calibration/negative": (
        'The amount {name} is {value:.6g}. Check its sign. If it may be negative, give it kind = "any".'
    ),
    "impossible-calibration/sign-in": (
        "{name}: a factor comes out as {value:.3g}, but no calibration is zero or negative. Check the values in "
        "it, such as a yield, a mass or a share in per cent."
    ),
    "impossible-calibration/decayed": (
        "{place}: the correction for decay or absorption is more than a billion, so nothing was left to measure. "
        "Check the dates and times, and their units."
    ),
    "vanishing-derivative/applied": (
        "{output} is flat or strongly curved in its inputs, so its value and uncertainty include the terms of "
        "second order."
    ),
    "vanishing-derivative/left": (
        "{output} is flat or strongly curved in its inputs, and with safeguards = false its uncertainty leaves "
        "that out."
    ),
    "skewed-result": (
        "Wide factors give {output} a long tail: it passes its limit with a chance of {chance:.1%}, where the "
        "rule allows {allowed:.1%}. So it does not conform."
    ),
}

GERMAN = {
    "unused-input": "Keine Ergebnisgröße hängt von {name} ab.",
    "unused-input/description": "descriptions enthält einen Text für {name}, doch diese Größe gibt es nicht.",
    "per-cent-meant/efficiency": (
        "{name} beträgt {value:g}, doch eine Nachweiswahrscheinlichkeit oder Ausbeute ist ein Anteil. Sind "
        'Prozent gemeint, teilen Sie durch 100, oder ergänzen Sie unit = "%". Ist es kein Anteil, ergänzen Sie '
        'kind = "positive".'
    ),
    "per-cent-meant/emission": (
        "{name} beträgt {value:g}, doch nur Röntgenlinien und die Linie bei 511 keV haben mehr als ein Photon "
        'je Zerfall. Sind Prozent gemeint, ergänzen Sie unit = "%"; bei einer solchen Linie ihre Energie.'
    ),
    "per-cent-meant": (
        "{place}: {key} ist als Anteil anzugeben, {amount:g} bedeutet also {amount:.0%}. Teilen Sie für "
        "{amount:g} % durch 100; ist der Wert gemeint, ergänzen Sie meant = true bei der Eingangsgröße."
    ),
    "doubtful-half-life": (
        "{name} beträgt {value:g} {unit}, laut Zerfallsdaten hat {nuclide} aber eine Halbwertszeit von "
        "{tabulated:.4g} {unit}. Prüfen Sie Einheit und Nuklid; ist der Wert gemeint, ergänzen Sie meant = true "
        "bei der Eingangsgröße."
    ),
    "thousands-meant": (
        "{place}: Der Punkt in {counts} Impulsen kann Tausender trennen. Schreiben Sie {whole}; sind "
        "Dezimalstellen gemeint, ergänzen Sie meant = true bei der Eingangsgröße."
    ),
    "double-conversion": (
        "{place}: Die Einheiten werden automatisch umgerechnet, und der Faktor {literal:g} würde sie ein zweites "
        "Mal umrechnen. Entfernen Sie ihn. Ist er keine Umrechnung, machen Sie ihn zur Eingangsgröße mit meant = "
        "true."
    ),
    "doubtful-column/block": (
        "Die Spalte „{column}“ von {file} wird nicht verwendet, da sie keinen Schlüssel des Blocks nennt."
    ),
    "theta/zero": (
        "{reference} streut weniger als Poisson-verteilte Impulszahlen, daher wird theta für {name} zu 0 "
        "gesetzt."
    ),
    "theta/large": (
        'theta für {name} beträgt {theta:.2f}. Oberhalb von 0,2 empfiehlt ISO 11929 influences = "unknown".'
    ),
    "dates-in-seconds": (
        '{place}: Mit units = "labels" ergibt die Differenz zweier Zeitpunkte Sekunden, die übrigen Zeiten haben '
        "aber andere Einheiten. Rechnen Sie in der Gleichung um, oder lassen Sie die Einheiten umrechnen."
    ),
    "out-of-range": (
        "{name} beträgt {value:.6g}{unit} und liegt außerhalb des Bereichs von {lower:g} bis {upper:g}. Prüfen "
        "Sie Wert und Einheit."
    ),
    "out-of-range/positive": (
        "{name} beträgt {value:.6g}, muss aber größer als null sein. Prüfen Sie Wert und Vorzeichen."
    ),
    "out-of-range/non-negative": (
        "{name} beträgt {value:.6g}, kann aber nicht negativ sein. Prüfen Sie das Vorzeichen oder die zugrunde "
        "liegenden Werte."
    ),
    "out-of-range/fraction": (
        "{name} beträgt {value:.6g}, ein Anteil aber höchstens {whole:g}. Wurde der Wert in Prozent oder in einer "
        "anderen Einheit eingegeben?"
    ),
    "summer-time": (
        "Zwischen den Zeitpunkten von {output} kann eine Zeitumstellung liegen, die das Ergebnis um {change:.1%} "
        'ändern würde. Ergänzen Sie time_zone = "Europe/Berlin" (oder Ihre Zeitzone oder "UTC") unter [settings] '
        "oder in der Labordatei."
    ),
    "far-below-zero": (
        "{output} liegt für einen Zufall zu weit unter null. Prüfen Sie den Nulleffekt, oder schreiben Sie limits "
        "= false, falls die Größe negativ sein darf."
    ),
    "far-below-zero/counts": (
        "{gross} liegt weit unter dem, was schon eine Blindprobe ergäbe, sodass {output} für einen Zufall zu weit "
        "unter null liegt. Prüfen Sie, ob das Messgerät gezählt hat, sowie Messdauern und Nulleffekt."
    ),
    "far-below-zero/rows": (
        "{block} hat {counts:.6g} Impulse, wo schon der Nulleffekt {due:.3g} ergibt. Prüfen Sie, ob das Messgerät "
        "gezählt hat, sowie Messdauern und Nulleffekt."
    ),
    "far-below-zero/line": (
        "Die Fläche {name} beträgt {net:.6g} und liegt für einen Zufall zu weit unter null. Prüfen Sie das "
        "Vorzeichen und den Untergrund unter dem Peak."
    ),
    "far-below-zero/falling": (
        "{gross} liegt weit über dem, was eine Blindprobe ergäbe, sodass {output} für einen Zufall zu weit unter "
        "null liegt. Prüfen Sie Impulszahlen und Messdauern."
    ),
    "far-below-zero/repeat": (
        "Eine Wiederholung von {name} hat {lowest:g} Impulse bei einem Mittel von {mean:.4g}. Prüfen Sie, ob das "
        "Messgerät gezählt hat, und lassen Sie diese Wiederholung sonst weg."
    ),
    "time-reversed/dates": (
        "{later} liegt {days:.3g} d vor {earlier}, muss aber danach liegen. Prüfen Sie beide Zeitpunkte, auch auf "
        'vertauschte Tage und Monate. Ein Bezugsdatum braucht kind = "any".'
    ),
    "time-reversed/elapsed": (
        "Die Zeitspanne aus {name} ist negativ, der Zerfall liefe also rückwärts. Prüfen Sie das Vorzeichen und "
        "die zugrunde liegenden Zeitpunkte."
    ),
    "time-reversed/negative": (
        "Die Zeit {name} beträgt {value:.6g}, ist im Modell aber positiv. Prüfen Sie das Vorzeichen. Darf sie "
        'negativ sein, ergänzen Sie kind = "any".'
    ),
    "impossible-calibration/sign": (
        "Der Faktor {name} beträgt {value:.3g}, doch keine Kalibrierung ist null oder negativ. Prüfen Sie ihn und "
        "die zugrunde liegenden Werte."
    ),
    "impossible-calibration/vague": (
        "Der Divisor {name} beträgt {value:.3g} bei mindestens ebenso großer Unsicherheit und kalibriert daher "
        "nichts. Prüfen Sie beides; eine relative Unsicherheit von 1 % ist 0.01."
    ),
    "impossible-calibration/negative": (
        "Die Menge {name} beträgt {value:.6g}. Prüfen Sie das Vorzeichen. Darf sie negativ sein, ergänzen Sie "
        'kind = "any".'
    ),
    "impossible-calibration/sign-in": (
        "{name}: Ein Faktor ergibt {value:.3g}, doch keine Kalibrierung ist null oder negativ. Prüfen Sie seine "
        "Werte, etwa Ausbeute, Masse oder einen Anteil in Prozent."
    ),
    "impossible-calibration/decayed": (
        "{place}: Die Korrektur für Zerfall oder Absorption übersteigt eine Milliarde; es war also nichts mehr zu "
        "messen. Prüfen Sie Zeitpunkte, Zeiten und deren Einheiten."
    ),
    "vanishing-derivative/applied": (
        "{output} ist in den Eingangsgrößen flach oder stark gekrümmt; Wert und Unsicherheit enthalten daher die "
        "Terme zweiter Ordnung."
    ),
    "vanishing-derivative/left": (
        "{output} ist in den Eingangsgrößen flach oder stark gekrümmt, was die Unsicherheit mit safeguards = "
        "false nicht berücksichtigt."
    ),
    "skewed-result": (
        "Breit verteilte Faktoren geben {output} einen langen Ausläufer: Der Grenzwert wird mit einer "
        "Wahrscheinlichkeit von {chance:.1%} verletzt, die Regel erlaubt {allowed:.1%}. Die Anforderung ist daher "
        "nicht erfüllt."
    ),
}
