"""The German wording of the warnings about ionization chambers."""

CHAMBERS_DE = {
    "chamber-ignored-column": (
        "Diese Spalten der Messungen wurden nicht verwendet: {columns}. Korrigieren Sie die Überschrift, "
        "falls eine davon eingehen soll."
    ),
    "chamber-other-data": (
        "Die Kammer wurde mit den Nukliddaten aus {name} angepasst, die hier fehlen oder geändert wurden. "
        "Geben Sie dieselbe Datei mit --nuclide-data an, oder wiederholen Sie die Anpassung."
    ),
    "chamber-left-out": (
        "{nuclide} ist ein {reason} und wird vom Modell nicht beschrieben. Von der Anpassung ausgenommene "
        "Messungen: {rows}."
    ),
    "chamber-no-electron-curve": (
        "Die Messungen legen die Elektronenkurve nicht fest, daher entfällt sie. Für Nuklide, deren Strom "
        "überwiegend von Betateilchen stammt, ist keine Vorhersage möglich."
    ),
    "chamber-excluded": (
        "{row}: {nuclide} weicht um {deviation:+.1f} Standardabweichungen vom Modell ab und wird "
        "ausgeschlossen."
    ),
    "chamber-inconsistent": (
        "Die Anpassung besteht ihren Test nicht: Chi-Quadrat beträgt {chi_squared:.1f} und liegt über "
        "{critical:.1f}. Die Unsicherheiten der Vorhersagen können zu klein sein."
    ),
    "chamber-unchecked": (
        "Die Kurven haben so viele Koeffizienten, wie es Nuklide gibt, und bleiben daher ungeprüft."
    ),
    "chamber-unchecked/nuclide": (
        "Ohne {nuclide} lassen sich die Kurven nicht anpassen, daher bieten die übrigen Nuklide dort keine "
        "Kontrolle."
    ),
    "chamber-monte-carlo": (
        "Die Monte-Carlo-Prüfung bestätigt die Unsicherheiten der Kurven nicht; {failed} von {trials} "
        "Versuchen sind nicht konvergiert. Versuchen Sie niedrigere Ordnungen."
    ),
    "chamber-extrapolated": (
        "{share:.0%} des Stroms stammen von Photonen von {nuclide} außerhalb des angepassten "
        "Energiebereichs von {low:.0f} bis {high:.0f} keV. Die Vorhersage kann um mehr als ihre "
        "Unsicherheit abweichen."
    ),
    "chamber-extrapolated/series": (
        "{share:.0%} des Stroms stammen von Strahlung von {nuclide} außerhalb des Bereichs der Kurven. Die "
        "Vorhersage kann um mehr als ihre Unsicherheit abweichen."
    ),
    "chamber-positron-emitter": (
        "{nuclide} emittiert Positronen, die zum Teil außerhalb der Lösung zerstrahlen. Die "
        "Äquivalentaktivität kann um einige Prozent zu hoch vorhergesagt sein."
    ),
    "chamber-gas": (
        "{nuclide} ist ein Gas, das weniger absorbiert als eine Lösung und in einer anderen Ampulle "
        "vorliegt. Die Vorhersage kann um einige Prozent abweichen."
    ),
    "chamber-electrons-missing": (
        "Diese Kammer hat keine Elektronenkurve. In einer üblichen Kammer liefern Elektronen {share:.1%} "
        "des Stroms von {nuclide}, daher kann die Äquivalentaktivität um so viel zu hoch sein."
    ),
    "chamber-beta-shape": (
        "Das Betaspektrum von {nuclide} ist nicht-eindeutig verboten, seine Form wird nur genähert. Die angegebene "
        "Unsicherheit berücksichtigt das nicht. Geben Sie ein gemessenes Spektrum an."
    ),
    "chamber-uncertain": (
        "Die Kurven bestimmen {nuclide} nur auf {share:.0%} genau. Eine so große Unsicherheit ist selbst "
        "nur ein grober Anhaltswert."
    ),
    "chamber-no-covariance": (
        "Für die Koeffizienten der Kammer liegt keine Kovarianz vor, daher enthält die Unsicherheit nur die "
        "der Nukliddaten."
    ),
}
