"""The words of laboratories' headers in English and German, by what they mean."""


def _by_word(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


# What a column holds. Words are in lower case, with ae, oe, ue and ss.
_QUANTITIES = {  # not translated
    "counts": "count counts cts cnts impuls impulse imp pulses",
    "time": "time times duration zeit zeiten dauer",
    "date": "date datum zeitpunkt timestamp",
    "volume": "volume vol volumen",
    "mass": "mass weight wt masse gewicht einwaage",
    "area": "area flaeche",
    "rate": "rate",
    "efficiency": "efficiency eff effizienz wirkungsgrad ansprechvermoegen ansprechwahrscheinlichkeit "
    "nachweiswahrscheinlichkeit zaehlausbeute wg ε",
    "yield": "yield recovery ausbeute wiederfindung η",
    "quench": "quench quenching tsie sqp loesch",
    "absorption": "absorption attenuation schwaechung",
    "flow": "flow durchfluss durchsatz volumenstrom",
    "speed": "speed velocity geschwindigkeit",
    "distance": "distance abstand entfernung",
    "reading": "reading anzeige ablesung messwert",
    "removal": "removal entnahme",
    "crosstalk": "crosstalk xtalk spillover uebersprechen",
    "halflife": "halflife halbwertszeit hwz",
    "fading": "fading",
    "sensitivity": "sensitivity empfindlichkeit",
    "activity": "activity aktivitaet",
    "dose": "dose dosis",
    "energy": "energy energie",
    "probability": "probability intensity wahrscheinlichkeit",
    "density": "density dichte",
    "temperature": "temperature temp temperatur",
    "pressure": "pressure druck",
}
# Whose quantity it is, if not the sample's. A header means such an input only if it says so.
_ROLES = {  # not translated
    "background": "background bkg bkgd bg blank blanks unused empty clean null nulleffekt untergrund "
    "hintergrund leer blind ne",
    "standard": "standard reference ref calibration comparator certified kalibrier kalibrierung referenz",
    "tracer": "tracer spike",
    "side": "side sides beside continuum seiten kontinuum",
    "dead": "dead tot",
    "ratio": "ratio per verhaeltnis",
}
_QUALIFIERS = {  # not translated
    "gross": "gross brutto",
    "net": "net netto",
    "counting": "counting counted measuring measurement live acquisition mess messung zaehl",
    "sampling": "sampling sampled collection collected probenahme probennahme",
    "separation": "separation separated trennung abtrennung",
    "irradiation": "irradiation irradiated bestrahlung",
    "waiting": "waiting waited elapsed delay decay warte abkling zerfall",
    "start": "start begin beginn anfang",
    "end": "end ende",
    "dry": "dry trocken",
    "fresh": "fresh wet frisch feucht",
    "ash": "ash asche",
    "water": "water wasser",
    "wipe": "wipe wiped wisch gewischte",
    "chemical": "chemical chem chemisch chemische",
    "instrument": "instrument geraet geraete",
    "source": "source quelle",
    "alpha": "alpha α",
    "beta": "beta β",
    "peak": "peak",
    "window": "window region fenster bereich",
    "detector": "detector detektor",
    "amount": "amount quantity size aliquot menge",
    "clock": "clock uhrzeit",
}
_OF_UNCERTAINTY = {  # not translated
    "uncertainty": "u uncertainty unc uncert unsicherheit sd stdev",
    "relative": "relative rel relativ",
    # These leave open whether a standard uncertainty is meant.
    "spread": "error err fehler tolerance toleranz sigma σ expanded erweiterte ±",
}
# Columns that describe a sample, or its result.
_ORDINARY = {  # not translated
    "id": "id no nr number nummer name code label bezeichnung kennung",
    "ordinary": "depth tiefe height hoehe latitude longitude lat lon ph year jahr month monat week woche "
    "position pos rack batch charge site station ort operator bearbeiter remark remarks bemerkung comment "
    "kommentar note notes report reported bericht approved freigabe received eingang",
    "result": "result ergebnis limit grenze threshold mda concentration konzentration",
}
# These add nothing to what a header means.
_FILLERS = (  # not translated
    "of the a an in at for with by its this each and to from der die das des dem den im am von vom fuer und "
    "value wert factor faktor correction korrektur korrektion index parameter detection nachweis self selbst "
    "anzahl zahl over"
)

MEANINGS = _by_word(  # not translated
    _QUANTITIES
    | _ROLES
    | _QUALIFIERS
    | _OF_UNCERTAINTY
    | _ORDINARY
    | {"sample": "sample samples probe proben", "": _FILLERS}
)
QUANTITIES = frozenset(_QUANTITIES)
ROLES = frozenset(_ROLES)
QUALIFIERS = frozenset(_QUALIFIERS)
OF_UNCERTAINTY = frozenset(_OF_UNCERTAINTY)

# Several words with one meaning, as regular expressions.
PHRASES = {  # not translated
    r"half.?li[fv]e": "halflife",
    r"cross.talk": "crosstalk",
    r"\bover th(?:at|ose)\b": "ratio",
    r"\bwi(?:pe |sch)fa[ck]tor": "removal",
    r"^eps$": "efficiency",
    r"^n ?0(?= \w)": "background",
    r"counts per decay": "efficiency",
    r"\b(?:number|no\.?) of\b": "",
    r"\bwithout \w+": "",
    r"\b(?:standard|std\.?) ?(?:uncertainty|unc\b|dev\w*|(?:mess)?unsicherheit|abweichung)": "uncertainty",
    r"messunsicherheit|measurement uncertainty": "uncertainty",
    r"\+/?-": " ± ",
    r"time of day": "clock",
}
# What the fixed columns of certificates and chamber tables may be called, without blanks and punctuation.
COLUMN_NAMES = _by_word(  # not translated
    {
        "nuclide": "nuklid radionuklid radionuclide isotop isotope",
        "activity": "aktivitaet",
        "reference_time": "referencedate bezugszeitpunkt bezugsdatum bezugszeit referenzzeitpunkt referenzdatum "
        "referenzzeit stichtag",
        "half_life": "halflife halbwertszeit hwz",
        "source": "quelle praeparat strahler",
        "spectra": "spectrum spektren spektrum",
        "equivalent_activity": "aequivalentaktivitaet aequivalenteaktivitaet",
        "laboratory": "labor laboratorium",
        "current": "strom ionisationsstrom",
        "reference_current": "referenzstrom bezugsstrom",
        "background": "nulleffekt untergrund",
        "source_factor": "quellenfaktor",
        "start": "beginn messbeginn",
        "duration": "dauer messdauer messzeit",
        "reference_nuclide": "referenznuklid bezugsnuklid",
        "in_reference_value": "imreferenzwert",
        "impurity": "verunreinigung",
        "shared": "gemeinsam",
    }
)
# Units as they are written in words, in lower case.
UNITS = _by_word(  # not translated
    {
        "s": "sec secs sek sekunden",
        "min": "min mins minuten minutes",
        "h": "hrs std stunden hours",
        "d": "tag tage days",
        "a": "jahre",
        "L": "liter litre litres liters",
        "g": "gramm grams",
        "%": "prozent percent pct",
        "cpm": "cpm",
        "cps": "cps",
    }
)
