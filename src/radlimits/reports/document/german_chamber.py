"""The German of a chamber's report."""

GERMAN = {
    "Efficiency curves of an ionization chamber": "Ansprechkurven einer Ionisationskammer",
    "Curves and residuals": "Kurven und Residuen",
    "The efficiency curves, their uncertainty, and the residuals by nuclide.": (
        "Die Ansprechkurven, ihre Unsicherheit und die Residuen je Nuklid."
    ),
    "Tables of the fit": "Tabellen der Anpassung",
    "The tables follow Monographie BIPM-7, section 8. u is a standard uncertainty.": (
        "Die Tabellen folgen der Monographie BIPM-7, Abschnitt 8. u ist eine Standardunsicherheit."
    ),
    "χ² = {sum} for {freedom} degrees of freedom; reduced {reduced}; critical value {critical}.": (
        "χ² = {sum} bei {freedom} Freiheitsgraden; reduziert {reduced}; kritischer Wert {critical}."
    ),
    "Test of the fit": "Test der Anpassung",
    "Passed": "Bestanden",
    "Not passed": "Nicht bestanden",
    "Order of the photon curve": "Ordnung der Photonenkurve",
    "Order of the electron curve": "Ordnung der Elektronenkurve",
    "no electron curve": "keine Elektronenkurve",
    "Formulation": "Ansatz",
    "full: nuclear data adjusted": "vollständig: Kerndaten mit ausgeglichen",
    "partial: nuclear data fixed": "partiell: Kerndaten festgehalten",
    "Nuclides": "Nuklide",
    "Measurements": "Messungen",
    "{used} used, {excluded} excluded, {skipped} marked false": (
        "{used} verwendet, {excluded} ausgeschlossen, {skipped} mit „false“ markiert"
    ),
    "Excluded": "Ausgeschlossen",
    "Left out": "Nicht berücksichtigt",
    "gas": "Gas",
    "positron emitter": "Positronenstrahler",
    "{trials} refits, {failed} failed, seed {seed}.": (
        "{trials} Anpassungen, {failed} fehlgeschlagen, Startwert {seed}."
    ),
    "Their scatter agrees with the propagated uncertainty.": (
        "Ihre Streuung stimmt mit der fortgepflanzten Unsicherheit überein."
    ),
    "Their scatter does NOT agree with the propagated uncertainty.": (
        "Ihre Streuung stimmt NICHT mit der fortgepflanzten Unsicherheit überein."
    ),
    "photon": "Photonen",
    "electron": "Elektronen",
    "K edge": "K-Kante",
    "excluded": "ausgeschlossen",
    "Orders tried": "Geprüfte Ordnungen",
    "reduced chi-squared": "reduziertes Chi-Quadrat",
    "Coefficients (the first of a series is not halved)": (
        "Koeffizienten (der erste einer Reihe ist nicht halbiert)"
    ),
    "curve": "Kurve",
    "number": "Nummer",
    "Corrected measured equivalent activities, in kBq": (
        "Korrigierte gemessene Äquivalentaktivitäten in kBq"
    ),
    "nuclide": "Nuklid",
    "laboratory": "Labor",
    "impurity factor": "Verunreinigungsfaktor",
    "residual [u]": "Residuum [u]",
    "Mean of each nuclide's measurements, in kBq, against the model with the nuclear data as published": (
        "Mittelwert je Nuklid in kBq, verglichen mit dem Modell bei unveränderten Kerndaten"
    ),
    "rows": "Zeilen",
    "mean ± u": "Mittelwert ± u",
    "model [%]": "Modell [%]",
    "u of nuclear data [%]": "u der Kerndaten [%]",
    "adjusted by [%]": "ausgeglichen um [%]",
    "Modelled equivalent activities, in kBq (the two parts of u are correlated)": (
        "Modellierte Äquivalentaktivitäten in kBq (die beiden Anteile von u sind korreliert)"
    ),
    "from curves": "aus den Kurven",
    "from nuclear data": "aus den Kerndaten",
    "electrons [%]": "Elektronen [%]",
    "Each nuclide predicted from a fit without it, in kBq": (
        "Jedes Nuklid, vorhergesagt aus einer Anpassung ohne dieses, in kBq"
    ),
    "predicted ± u": "Vorhersage ± u",
    "error [%]": "Abweichung [%]",
    "error [u]": "Abweichung [u]",
    "Monte Carlo check of the curves' relative uncertainty": (
        "Monte-Carlo-Prüfung der relativen Unsicherheit der Kurven"
    ),
    "propagated [%]": "fortgepflanzt [%]",
    "simulated [%]": "simuliert [%]",
    "fitted energies": "angepasster Bereich",
    "This chamber has no electron curve.": "Diese Kammer hat keine Elektronenkurve.",
    "band, k = 2": "Band, k = 2",
    "response in 1/kBq": "Ansprechvermögen in 1/kBq",
    "energy in keV": "Energie in keV",
    "measurement ± u": "Messung ± u",
    "measured / modelled - 1, in %": "gemessen / modelliert - 1, in %",
    "Residuals, with the nuclear data as published": "Residuen bei unveränderten Kerndaten",
    "Photon efficiency": "Ansprechvermögen für Photonen",
    "Electron efficiency": "Ansprechvermögen für Elektronen",
}
