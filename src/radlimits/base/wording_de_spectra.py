"""The German wording of the warnings about spectra, calibrations and activities."""

SPECTRA_DE = {
    "energy-shifted": (
        "Die Energiekalibrierung weicht ab und wurde anhand von {lines} bekannten Linien korrigiert: um "
        "{shift:+.2f} keV bei {energy:.1f} keV."
    ),
    "energy-unchecked": (
        "Es gibt zu wenige starke bekannte Linien, um die Energiekalibrierung zu prüfen; sie wird "
        "unverändert verwendet. Weicht sie ab, fallen die Flächen zu klein aus."
    ),
    "energy-unchecked/beside": (
        "Der Peak bei {other:.1f} keV wird einer anderen Linie als der bei {energy:.1f} keV zugeordnet. Ist "
        'es dieselbe, korrigieren Sie die Energiekalibrierung, oder setzen Sie shift = "free".'
    ),
    "width-differs": (
        "Die Peaks bei {energy:.0f} keV sind {seen:.3g} keV breit, angegeben sind aber {used:.3g} keV. "
        "Prüfen Sie die Auflösung, da sie die Flächen und Grenzen schwacher Linien bestimmt."
    ),
    "shape-assumed": (
        "Keine Linie ist stark genug, um ihre Ausläufer zu zeigen, daher werden übliche angenommen. Geben "
        "Sie tail_lengths und tail_fractions aus einem Spektrum mit mehr Impulsen an."
    ),
    "shape-unsettled": (
        "Die Anpassung der Linienformen bei {energy:.1f} keV ist nicht konvergiert. Prüfen Sie die Grafik, "
        "oder halten Sie einige Parameter fest."
    ),
    "assumed-time-zone": (
        "Von Bezugszeitpunkt und Messbeginn nennt nur einer seine Zeitzone, daher gilt für beide dieselbe. "
        "Zwölf Stunden würden das Ergebnis für {nuclide} um {change:.1%} ändern. Geben Sie --time-zone an."
    ),
    "coverage-not-stated": (
        "Das Zertifikat nennt keinen Erweiterungsfaktor, daher gelten seine Unsicherheiten als "
        "Standardunsicherheiten."
    ),
    "cascade-standard/used": (
        "Die Kurve der Nachweiswahrscheinlichkeit verwendet {nuclides} ohne Summationskorrektion, obwohl "
        "die Photonen in Kaskaden auftreten. In Detektornähe liegt die Kurve dann zu niedrig. Messen Sie in "
        "größerem Abstand, oder verwenden Sie --exclude."
    ),
    "cascade-standard/apart": (
        "Die Linien von {nuclides} treten in Kaskaden auf und weichen von den übrigen ab, daher erhielten "
        "sie eine zusätzliche Unsicherheit von {spread:.0%}. Die Summation wurde nicht korrigiert: Wo nur "
        "sie die Kurve stützen, kann diese zu niedrig liegen."
    ),
    "efficiency-scatter": (
        "Die Nachweiswahrscheinlichkeiten streuen stärker, als ihre Unsicherheiten zulassen (Chi-Quadrat "
        "{chi_squared:.1f} bei {freedom} Freiheitsgraden), daher erhielt jede eine zusätzliche Unsicherheit "
        "von {excess:.1%}. Prüfen Sie das Zertifikat und seine Datumsangaben."
    ),
    "unchecked-curve": (
        "Die Kalibrierkurve der {curve} hat so viele Koeffizienten wie Linien, daher bleibt ihr Verlauf "
        "ungeprüft."
    ),
    "unused-standard": (
        "{nuclide} liefert keine starke, ungestörte Linie und geht daher nicht in die Kurven ein."
    ),
    "scale-kept": (
        "Für die Anpassung einer Energieskala wurden zu wenige Linien gefunden, daher behält die "
        "Kalibrierung die anfängliche bei."
    ),
    "reference-after-count": (
        "Der Bezugszeitpunkt liegt {days:.3g} Tage nach dem Messbeginn. Ist das beabsichtigt?"
    ),
    "supported-nuclide": (
        "Der Zerfall von {nuclide} wurde mit der eigenen Halbwertszeit korrigiert, um den Faktor "
        "{factor:.3g}. Das ist falsch, wenn es in der Probe aus {parent} nachgebildet wird: Bestimmen Sie "
        "dann das Mutternuklid."
    ),
    "several-records": (
        "{file} enthält {records} Spektren; verwendet wird das erste. Wählen Sie eines über seine Nummer."
    ),
    "doubtful-spectrum/start": (
        "{file} nennt als Messbeginn „{text}“, was kein Datum ist. Die Angabe entfällt."
    ),
    "doubtful-spectrum/day": (
        "{file} nennt als Messbeginn „{text}“. Dies wird als {start:%Y-%m-%d} gelesen, nach IEC 61455 mit "
        "dem Tag zuerst; manche Programme schreiben jedoch den Monat zuerst."
    ),
    "doubtful-spectrum/calibration": (
        "Die Energien in {file} werden durch ein Polynom beschrieben, das um bis zu {miss:.2g} keV von "
        "ihnen abweicht."
    ),
    "doubtful-spectrum/unit": (
        "{file} gibt die Kalibrierung in „{text}“ statt in keV an, daher wird sie nicht verwendet."
    ),
    "doubtful-spectrum/length": (
        "{file} hat {channels} Kanäle, was ungewöhnlich ist, und das Format nennt ihre Anzahl nicht. Prüfen "
        "Sie, ob die Datei vollständig ist."
    ),
    "doubtful-spectrum/fractions": (
        "{file} enthält Impulszahlen, die nicht ganzzahlig sind. Sind es Zählraten, oder wurden sie "
        "skaliert oder auf andere Kanäle umgerechnet, so sind die daraus berechneten Unsicherheiten und "
        "Grenzen falsch."
    ),
    "impossible-time/zero": (
        "{file} hat die Livezeit null und liefert daher weder Zählraten noch Aktivitäten."
    ),
    "impossible-time/above": (
        "{file} hat eine Livezeit von {live:g} s, mehr als die Echtzeit von {real:g} s."
    ),
}
