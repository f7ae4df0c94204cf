"""The German of a batch's report, and of what it shares with a chamber's."""

GERMAN = {
    "Mind the warnings: {codes}.": "Bitte die Warnungen beachten: {codes}.",
    "not detected": "nicht erkannt",
    "method suitable": "Verfahren geeignet",
    "method not suitable": "Verfahren nicht geeignet",
    "conforms": "konform",
    "does not conform": "nicht konform",
    "{rows} in all, {failed} failed, {out_of_range} out of range": (
        "{rows} insgesamt, {failed} fehlgeschlagen, {out_of_range} außerhalb des Bereichs"
    ),
    "Samples": "Proben",
    "Only the first {count} samples are listed here. {file} has them all.": (
        "Hier stehen nur die ersten {count} Proben. {file} enthält alle."
    ),
    "Results of a table of samples": "Ergebnisse einer Probentabelle",
    "Table of results": "Ergebnistabelle",
    "Coverage factor": "Erweiterungsfaktor",
    "Guideline value of {name}": "Richtwert für {name}",
    'rule "{rule}"': "Regel „{rule}“",
    "Conformity of {name}": "Konformität von {name}",
    "Columns used": "Verwendete Spalten",
    "Columns passed through": "Durchgereichte Spalten",
    "Kept the model's value": "Wert aus dem Modell",
    "Set for all samples": "Für alle Proben gesetzt",
    "trials: {trials}; seed {seed}": "Versuche: {trials}; Startwert {seed}",
    "until stable": "bis zur Stabilität",
    "Samples whose Gaussian result is not confirmed: {count}. Prefer their simulated figures.": (
        "Proben, deren Gauß-Ergebnis nicht bestätigt ist: {count}. Ihre simulierten Werte sind vorzuziehen."
    ),
    "No Gaussian interval was found to differ from the simulated one.": (
        "Bei keiner Probe wurde eine Abweichung vom Gauß-Intervall festgestellt."
    ),
    "row": "Zeile",
    "line in the file": "Zeile der Datei",
    "sample": "Probe",
    "samples": "Proben",
    "decision": "Entscheidung",
    "warning": "Warnung",
    "warnings": "Warnungen",
    "error": "Fehler",
    "best estimate ± u": "bester Schätzwert ± u",
    "symmetric interval ({coverage} %)": "symmetrisches Intervall ({coverage} %)",
    "Figures in {unit}": "Werte in {unit}",
    "Figures": "Werte",
    "no result": "kein Ergebnis",
    "does not exist": "existiert nicht",
    "{lower} to {upper}": "{lower} bis {upper}",
    "Remarks on the samples": "Hinweise zu den Proben",
}
