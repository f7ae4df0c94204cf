"""The German of a result's report, in the terms of DIN ISO 11929."""

_SHARED = {
    "Result": "Ergebnis",
    "Decision": "Entscheidung",
    "Value": "Wert",
    "Uncertainty": "Unsicherheit",
    "Decision threshold": "Erkennungsgrenze",
    "Detection limit": "Nachweisgrenze",
    "Decision rule": "Entscheidungsregel",
    "Description": "Beschreibung",
    "Energy in keV": "Energie in keV",
    "Accepted": "Akzeptiert",
}

GERMAN = _SHARED | {
    "page {page} of {pages}": "Seite {page} von {pages}",
    "Report of a measurement": "Messbericht",
    'Evaluated according to ISO 11929:{edition}, with the decision rule "{rule}".': (
        "Ausgewertet nach ISO 11929:{edition} mit der Entscheidungsregel „{rule}“."
    ),
    "Invalid": "Ungültig",
    "Invalid measurement": "Ungültige Messung",
    "There is no result and no decision.": "Es gibt kein Ergebnis und keine Entscheidung.",
    "This is an example, since these values are made up: {names}.": (
        "Dies ist ein Beispiel, denn diese Werte sind erfunden: {names}."
    ),
    "EXAMPLE VALUE": "BEISPIELWERT",
    "Reason: {reason}": "Begründung: {reason}",
    "Formulas": "Formeln",
    "Safeguards": "Schutzprüfungen",
    "off": "aus",
    "Limits are rounded up and intervals outwards; decisions use the unrounded figures.": (
        "Grenzen sind aufgerundet, Intervalle nach außen gerundet; entschieden wird mit ungerundeten Werten."
    ),
    "Monte Carlo confirms the Gaussian result of {name}.": "Monte Carlo bestätigt das Gauß-Ergebnis für {name}.",
    "Monte Carlo could not be compared with the Gaussian result of {name}.": (
        "Monte Carlo ließ sich nicht mit dem Gauß-Ergebnis für {name} vergleichen."
    ),
    "Data files": "Datendateien",
    "Start of the count": "Beginn der Messung",
    "Monte Carlo does not confirm the Gaussian result of {name}: prefer the simulated figures.": (
        "Monte Carlo bestätigt das Gauß-Ergebnis für {name} nicht: Die simulierten Werte sind vorzuziehen."
    ),
    "Mind the warnings on the next page: {codes}.": "Bitte die Warnungen auf der Folgeseite beachten: {codes}.",
    "The result is below the decision threshold.": "Das Ergebnis liegt unterhalb der Erkennungsgrenze.",
    "detected": "erkannt",
    "below the decision threshold": "unterhalb der Erkennungsgrenze",
    "Measurand": "Messgröße",
    "{name}: the measured value and its coverage interval.": "{name}: Messwert und Überdeckungsintervall.",
    "{name}: the measured value and its coverage interval, above the Gaussian distributions of the "
    "values that a blank and a sample at the detection limit would give.": (
        "{name}: Messwert und Überdeckungsintervall über den Normalverteilungen der Messwerte einer "
        "Blindprobe und einer Probe an der Nachweisgrenze."
    ),
    "Result: {name}": "Ergebnis: {name}",
    "Seed of the trials": "Startwert der Simulation",
    'The model, its data and the values of the sample are embedded. "radlimits evaluate FILE" repeats '
    "the evaluation, where FILE is the HTML report or the attachment of the PDF.": (
        "Das Modell, seine Daten und die Werte der Probe sind eingebettet. „radlimits evaluate DATEI“ "
        "wiederholt die Auswertung; DATEI ist der HTML-Bericht oder der Anhang der PDF-Datei."
    ),
    "Uncertainty budget": "Unsicherheitsbudget",
    "Sensitivity": "Sensitivität",
    "Share of the variance": "Anteil an der Varianz",
    "Of these, from correlations": "Davon aus Korrelationen",
    "True error rates": "Tatsächliche Fehlerraten",
    "Both methods, rounded to the nearest digit": "Beide Verfahren, kaufmännisch gerundet",
    "Histograms of the trials, each scaled to its highest bar.": (
        "Histogramme der Versuche, jeweils auf den höchsten Balken normiert."
    ),
    "Correlations between outputs": "Korrelationen der Ergebnisgrößen",
    "The ellipse holds the true values of {first} and {second} with a probability of {coverage} % "
    "(Gaussian, r = {r}).": (
        "Die Ellipse enthält die wahren Werte von {first} und {second} mit einer Wahrscheinlichkeit von "
        "{coverage} % (Normalverteilung, r = {r})."
    ),
    # Warnings and provenance
    "Warnings": "Warnungen",
    "There are no warnings.": "Es gibt keine Warnungen.",
    "Provenance": "Herkunft der Daten",
    "Software": "Software",
    "File": "Datei",
    "Nuclide": "Nuklid",
    "Nuclear data": "Kerndaten",
    "Source": "Quelle",
    "given with the sample": "mit der Probe angegeben",
    # The model
    "Probabilities and rules": "Wahrscheinlichkeiten und Regeln",
    "False detection, alpha": "Fehler 1. Art, alpha",
    "Missed detection, beta": "Fehler 2. Art, beta",
    "Coverage, 1 - gamma": "Überdeckung, 1 - gamma",
    "Rule for few counts": "Regel für wenige Impulse",
    "Units": "Einheiten",
    "converted": "umgerechnet",
    "labels only, not converted": "nur Beschriftung, nicht umgerechnet",
    "Time zone": "Zeitzone",
    "Model": "Modell",
    "for each row": "für jede Zeile",
    "Input": "Eingangsgröße",
    "Inputs": "Eingangsgrößen",
    "Unit": "Einheit",
    "Distribution": "Verteilung",
    "Kind": "Art",
    "covariance": "Kovarianz",
    "correlation coefficient": "Korrelationskoeffizient",
    "Correlated inputs": "Korrelierte Eingangsgrößen",
    "Given with the sample": "Mit der Probe angegeben",
    "counts": "Impulse",
    "rectangular": "Rechteck",
    "triangular": "Dreieck",
    "log-normal": "lognormal",
    # Fits
    "{name}: data, fit and residuals.": "{name}: Daten, Anpassung und Residuen.",
    "Channels {channels}: data, fit and residuals.": "Kanäle {channels}: Daten, Anpassung und Residuen.",
    "The first {shown} of {count} windows are drawn.": "Gezeigt sind die ersten {shown} von {count} Bereichen.",
    "{first} to {last}": "{first} bis {last}",
    "Row": "Zeile",
    "Observed ± u": "Gemessen ± u",
    "Fitted": "Angepasst",
    "Residual / u": "Residuum / u",
    "Weight": "Gewicht",
    "Area ± u": "Fläche ± u",
    "Efficiency": "Effizienz",
    "Emission probability": "Emissionswahrsch.",
    "Activity in Bq": "Aktivität in Bq",
    "Lines of the nuclides": "Linien der Nuklide",
    "unnamed": "unbenannt",
    "Channels": "Kanäle",
    "Term": "Term",
    "FWHM in keV": "FWHM in keV",
    "χ² / degrees of freedom": "χ² / Freiheitsgrade",
    "Peaks": "Peaks",
    # Charts
    "true value zero": "wahrer Wert null",
    "true value at the detection limit": "wahrer Wert = Nachweisgrenze",
    "result": "Ergebnis",
    "decision threshold": "Erkennungsgrenze",
    "detection limit": "Nachweisgrenze",
    "lower limit of conformity": "unterer Grenzwert",
    "upper limit of conformity": "oberer Grenzwert",
    "coverage interval": "Überdeckungsintervall",
    "logarithmic above {figure}": "logarithmisch ab {figure}",
    "measured value": "Messwert",
    "share of the variance in %": "Anteil an der Varianz in %",
    "confidence ellipse": "Konfidenzellipse",
    "value ± u": "Wert ± u",
}

# The title that `spectrum activities` writes for a reference time, up to the date.
DATED_TITLE = ("Activities at ", "Aktivitäten am ")

# Titles, descriptions and reasons that radlimits writes. Those of a user stay as typed.
GENERATED = {
    "The report was issued before this check existed.": "Der Bericht wurde erstellt, bevor es diese Prüfung gab.",
    "The gross count plays no part in this question.": "Die Bruttozählung spielt für diese Frage keine Rolle.",
    "Activities at the start of the count": "Aktivitäten zu Beginn der Messung",
    "efficiency curve, in standard deviations": "Effizienzkurve, in Standardabweichungen",
    "shape of the lines, in standard deviations": "Linienform, in Standardabweichungen",
    "in standard deviations": "in Standardabweichungen",
    "counting error of the peak's area": "Zählfehler der Peakfläche",
}

# Finished sentences of the terminal, for rows.reworded. The first shape that fits is taken.
SENTENCES = _SHARED | {
    # The status comes first, since what follows it may have any shape.
    "Invalid: {name}": "Ungültig: {name}",
    "Example: {words}": "Beispiel: {words}",
    "{words}; conformity inconclusive": "{words}; Konformität nicht entscheidbar",
    "{name}: made up, not measured": "{name}: erfunden, nicht gemessen",
    "decision threshold {words1}, detection limit {words2}; these would detect too many blanks": (
        "Erkennungsgrenze {words1}, Nachweisgrenze {words2}; damit würden zu viele Blindproben erkannt"
    ),
    "By ISO 11929 alone": "Nach ISO 11929 allein",
    "Findings": "Befunde",
    "Example values": "Beispielwerte",
    "Results": "Ergebnisse",
    "Not shown for an invalid measurement.": "Entfallen bei einer ungültigen Messung.",
    "None: the measurement is invalid.": "Keine: Die Messung ist ungültig.",
    "None: the model takes no decision on this output.": "Keine: Das Modell sieht für diese Größe keine vor.",
    "Inconclusive: nothing is detected, but the stated bound lies above the limit": (
        "Nicht entscheidbar: Nichts wurde erkannt, aber die angegebene Schranke liegt über dem Grenzwert"
    ),
    "Does not conform: the simulated distribution passes the limit too often": (
        "Nicht konform: Die simulierte Verteilung verletzt den Grenzwert zu oft"
    ),
    "The report was issued under earlier defaults. Today's give:": (
        "Der Bericht entstand mit früheren Voreinstellungen. Die heutigen ergeben:"
    ),
    "checked: that of ISO 11929, with a Poisson test where counts are few": (
        "checked: die der ISO 11929, bei wenigen Impulsen mit einem Poisson-Test"
    ),
    "(second order)": "(zweite Ordnung)",
    "curvature of the model in its inputs": "Krümmung des Modells in seinen Eingangsgrößen",
    "Method": "Verfahren",
    "Conformity": "Konformität",
    "Best estimate": "Bester Schätzwert",
    "Symmetric interval": "Symmetrisches Intervall",
    "Shortest interval": "Kürzestes Intervall",
    "Gross input": "Bruttogröße",
    "none": "entfällt",
    "does not exist": "existiert nicht",
    "None: this output has no limits.": "Keine: Diese Größe hat keine charakteristischen Grenzen.",
    "Not detected: the counts, as counted, do not exceed the decision threshold.": (
        "Nicht erkannt: Die gezählten Impulse überschreiten die Erkennungsgrenze nicht."
    ),
    "Detected: the counts, as counted, exceed the decision threshold.": (
        "Erkannt: Die gezählten Impulse überschreiten die Erkennungsgrenze."
    ),
    "Not detected: the value does not exceed the decision threshold.": (
        "Nicht erkannt: Der Messwert überschreitet die Erkennungsgrenze nicht."
    ),
    "Detected, though below the detection limit: the value exceeds the decision threshold.": (
        "Erkannt, wenn auch unter der Nachweisgrenze: Der Messwert überschreitet die Erkennungsgrenze."
    ),
    "Detected: the value exceeds the decision threshold.": (
        "Erkannt: Der Messwert überschreitet die Erkennungsgrenze."
    ),
    "Detected": "Erkannt",
    "Not detected": "Nicht erkannt",
    "Suitable": "Geeignet",
    "Not suitable": "Nicht geeignet",
    "Not judged": "Nicht beurteilt",
    "Conforms": "Konform",
    "Does not conform": "Nicht konform",
    "the value": "der Messwert",
    "the value, with its expanded uncertainty counted against it,": (
        "der Messwert, mit der erweiterten Unsicherheit zu seinen Lasten,"
    ),
    "the value, with its expanded uncertainty counted in its favour,": (
        "der Messwert, mit der erweiterten Unsicherheit zu seinen Gunsten,"
    ),
    "the coverage interval": "das Überdeckungsintervall",
    '{words1}. By the rule "{name}", {words2} must be {words3}.': (
        "{words1}. Regel „{name}“: {words2} muss {words3} betragen."
    ),
    "at least {figure1} and at most {words}": "mindestens {figure1} und höchstens {words}",
    "at least {words}": "mindestens {words}",
    "at most {words}": "höchstens {words}",
    "{words}: there is no detection limit to meet the guideline value of {figure}.": (
        "{words}: Es gibt keine Nachweisgrenze, die den Richtwert von {figure} einhält."
    ),
    "Suitable: the detection limit meets the guideline value of {figure}.": (
        "Geeignet: Die Nachweisgrenze hält den Richtwert von {figure} ein."
    ),
    "Not suitable: the detection limit exceeds the guideline value of {figure}.": (
        "Für den Messzweck nicht geeignet: Die Nachweisgrenze überschreitet den Richtwert von {figure}."
    ),
    "exact: the conditional binomial test, on the counts as counted": (
        "exact: bedingter Binomialtest mit den gezählten Impulsen"
    ),
    "stapleton: Stapleton's test (MARLAP, chapter 20), on the counts as counted": (
        "stapleton: Test nach Stapleton (MARLAP, Kapitel 20) mit den gezählten Impulsen"
    ),
    "Sample {name}": "Probe: {name}",
    "{figure}, standard uncertainty": "{figure}, Standardunsicherheit",
    "{figure} (not detected)": "{figure} (nicht erkannt)",
    "{words} (alpha = {figure})": "{words} (alpha = {figure})",
    "{words} (beta = {figure})": "{words} (beta = {figure})",
    # Monte Carlo and error rates
    "Gaussian": "Gauß",
    "Standard error": "Standardfehler",
    "Its uncertainty": "Seine Unsicherheit",
    "Symmetric, from": "Symmetrisch, von",
    "Symmetric, to": "Symmetrisch, bis",
    "Shortest, from": "Kürzestes, von",
    "Shortest, to": "Kürzestes, bis",
    "Gaussian result": "Gauß-Ergebnis",
    "Simulated result": "Simuliertes Ergebnis",
    "Confirmed: the coverage intervals agree to two digits of the uncertainty (JCGM 101, clause 8).": (
        "Bestätigt: Die Überdeckungsintervalle stimmen auf zwei Stellen der Unsicherheit überein "
        "(JCGM 101, Abschnitt 8)."
    ),
    "Not confirmed: the coverage intervals differ within two digits of the uncertainty (JCGM 101, "
    "clause 8). Prefer the Monte Carlo figures.": (
        "Nicht bestätigt: Die Überdeckungsintervalle weichen innerhalb von zwei Stellen der Unsicherheit "
        "voneinander ab (JCGM 101, Abschnitt 8). Die Monte-Carlo-Werte sind vorzuziehen."
    ),
    "Could not be compared.": "Kein Vergleich möglich.",
    "{count1} trials, seed {name}; {count2} gave no result": (
        "{count1} Versuche, Startwert {name}; {count2} ohne Ergebnis"
    ),
    "{count} trials, seed {name}": "{count} Versuche, Startwert {name}",
    "{words} by Monte Carlo, unlike the Gaussian result.": "{words} nach Monte Carlo, anders als nach Gauß.",
    "False detections": "Falsch erkannt",
    "Missed detections": "Übersehen",
    "Found by": "Ermittelt durch",
    "none: the limit does not exist": "entfällt: Die Grenze existiert nicht",
    "iso: that of ISO 11929": "iso: die der ISO 11929",
    "summing the Poisson distributions of both counts": "Summieren der Poisson-Verteilungen beider Zählungen",
    "simulating {count} samples, seed {name}": "Simulation von {count} Proben, Startwert {name}",
    "{words} That is {figure} times as many.": "{words} Das sind {figure}-mal so viele.",
    "{figure1} of blanks are declared detected, where alpha states {figure2}.": (
        "{figure1} der Blindproben gelten als erkannt; alpha nennt {figure2}."
    ),
    "{figure1} of samples at the detection limit are missed, where beta states {figure2}.": (
        "{figure1} der Proben an der Nachweisgrenze werden übersehen; beta nennt {figure2}."
    ),
    # Fits
    "Decay curve": "Abklingkurve",
    "Decay curve {name}": "Abklingkurve {name}",
    "Calibration curve": "Kalibrierkurve",
    "Calibration curve {name}": "Kalibrierkurve {name}",
    "Gamma lines": "Gammalinien",
    "Gamma lines {name}": "Gammalinien {name}",
    "Spectrum": "Spektrum",
    "Spectrum {name}": "Spektrum {name}",
    "Chamber": "Ionisationskammer",
    "Chamber {name}": "Ionisationskammer {name}",
    "Unfolding": "Entfaltung",
    "Unfolding {name}": "Entfaltung {name}",
    "Fit": "Anpassung",
    "Mean": "Mittelwert",
    "Chi-squared": "Chi-Quadrat",
    "Skipped rows": "Ausgelassene Zeilen",
    "No degrees of freedom, so the agreement cannot be tested.": (
        "Ohne Freiheitsgrade lässt sich die Übereinstimmung nicht prüfen."
    ),
    "{words1} (reduced {figure}), probability {words2}": (
        "{words1} (reduziert {figure}), Wahrscheinlichkeit {words2}"
    ),
    "{figure} for 1 degree of freedom": "{figure} bei 1 Freiheitsgrad",
    "{figure} for {count} degrees of freedom": "{figure} bei {count} Freiheitsgraden",
    "below {figure}": "unter {figure}",
    "{figure1} internal, {figure2} external (from the scatter)": (
        "{figure1} intern, {figure2} extern (aus der Streuung)"
    ),
    "{figure} internal": "{figure} intern",
    "emission probability at {figure}": "Emissionswahrsch. bei {figure}",
    "branching to {name}": "Verzweigung zu {name}",
    "Peaks that no term explains": "Peaks, die kein Term erklärt",
    "The {count1} largest of {count2} peaks that no term explains": (
        "Die {count1} größten von {count2} Peaks, die kein Term erklärt"
    ),
    "{figure} counts": "{figure} Impulse",
    "no area": "keine Fläche",
    "region": "Bereich",
    "half-life": "Halbwertszeit",
    "data": "Daten",
    "fit": "Anpassung",
    "continuum": "Untergrund",
    "line": "Linie",
    "net area": "Nettofläche",
    "unnamed peak": "unbenannter Peak",
    "energy in keV": "Energie in keV",
    "channel": "Kanal",
    "counts in a channel": "Impulse je Kanal",
    "row": "Zeile",
    "net rate in 1/s": "Nettozählrate in 1/s",
    "residual / u": "Residuum / u",
    "time from the first count in {name}": "Zeit seit der ersten Messung in {name}",
    " data ± u": "Daten ± u",
    "{name} data ± u": "{name} Daten ± u",
    # Correlations, and what is left of figures
    "no stronger than these": "nicht stärker als diese",
    "{count} more": "{count} weitere",
    "r = {figure}": "r = {figure}",
    "within {name}": "innerhalb von {name}",
    "{figure1} to {figure2} ({figure3} %)": "{figure1} bis {figure2} ({figure3} %)",
    "{figure} ({name})": "{figure} ({name})",
    "{figure}": "{figure}",
    "{name1} with {name2}": "{name1} mit {name2}",
}
