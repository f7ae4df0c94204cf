// German for the titles of the ready methods, whose files are written in English.
import { addGerman } from "./i18n.js";

addGerman({
  "Aerosols accumulating on a filter": "Aerosolanreicherung auf einem Filter",
  "Pu-239+240 in soil, by alpha spectrometry with a tracer": "Pu-239+240 im Boden, Alphaspektrometrie mit Tracer",
  "Neutron fluence and dose rate by Bonner spheres": "Neutronenfluenz und Dosisleistung mit Bonner-Kugeln",
  "Clearance by a sum of fractions": "Freigabe nach der Summenformel",
  "Personal dose from a passive dosimeter": "Personendosis mit einem passiven Dosimeter",
  "Cs-137 in food, from one gamma line with a background peak":
    "Cs-137 in Lebensmitteln, eine Gammalinie mit Nulleffektpeak",
  "Cs-134 in soil, from several gamma lines": "Cs-134 im Boden, mehrere Gammalinien",
  "Gross alpha and beta activity in water, with cross-talk":
    "Gesamt-Alpha- und -Beta-Aktivität in Wasser, mit Übersprechen",
  "Neutron activation against a comparator": "Neutronenaktivierung mit Vergleichsstandard",
  "Portal monitor with a moving source": "Portalmonitor mit bewegter Quelle",
  "Ra-226 in water, by the ingrowth of radon": "Ra-226 in Wasser, über das Nachwachsen von Radon",
  "Repeated counts with random influences": "Wiederholte Zählungen mit zufälligen Einflüssen",
  "Sr-89 and Sr-90 in milk, by decay and ingrowth": "Sr-89 und Sr-90 in Milch, über Zerfall und Nachwachsen",
  "Sr-90 in food, by the decay of Y-90": "Sr-90 in Lebensmitteln, über den Zerfall von Y-90",
  "Surface contamination by ratemeter": "Oberflächenkontamination mit Ratemeter",
  "Tritium in water by liquid scintillation, with a quench curve":
    "Tritium in Wasser, Flüssigszintillation mit Quenchkurve",
  "Surface contamination by wipe test": "Oberflächenkontamination mit Wischtest",
});
