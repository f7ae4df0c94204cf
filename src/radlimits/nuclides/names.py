"""The many ways to write a nuclide's name."""

import re
import unicodedata

_ELEMENTS = """
H hydrogen, He helium, Li lithium, Be beryllium, B boron, C carbon, N nitrogen, O oxygen, F fluorine, Ne neon,
Na sodium, Mg magnesium, Al aluminium aluminum, Si silicon, P phosphorus, S sulfur sulphur, Cl chlorine,
Ar argon, K potassium, Ca calcium, Sc scandium, Ti titanium, V vanadium, Cr chromium, Mn manganese, Fe iron,
Co cobalt, Ni nickel, Cu copper, Zn zinc, Ga gallium, Ge germanium, As arsenic, Se selenium, Br bromine,
Kr krypton, Rb rubidium, Sr strontium, Y yttrium, Zr zirconium, Nb niobium, Mo molybdenum, Tc technetium,
Ru ruthenium, Rh rhodium, Pd palladium, Ag silver, Cd cadmium, In indium, Sn tin, Sb antimony, Te tellurium,
I iodine, Xe xenon, Cs caesium cesium, Ba barium, La lanthanum, Ce cerium, Pr praseodymium, Nd neodymium,
Pm promethium, Sm samarium, Eu europium, Gd gadolinium, Tb terbium, Dy dysprosium, Ho holmium, Er erbium,
Tm thulium, Yb ytterbium, Lu lutetium, Hf hafnium, Ta tantalum, W tungsten, Re rhenium, Os osmium, Ir iridium,
Pt platinum, Au gold, Hg mercury, Tl thallium, Pb lead, Bi bismuth, Po polonium, At astatine, Rn radon,
Fr francium, Ra radium, Ac actinium, Th thorium, Pa protactinium, U uranium, Np neptunium, Pu plutonium,
Am americium, Cm curium, Bk berkelium, Cf californium, Es einsteinium, Fm fermium, Md mendelevium,
No nobelium, Lr lawrencium
"""  # not translated
# Each symbol and name, in lower case, with its atomic number and symbol.
_SPELLINGS = {
    spelling.lower(): (number, element.split()[0])
    for number, element in enumerate(_ELEMENTS.split(","), start=1)
    for spelling in element.split()
}
_GAP = r"[-‐–−_ ]{0,3}"
_MASS = r"(?P<mass>[0-9]{1,3})"
_FORMS = (
    rf"(?P<element>[a-z]+){_GAP}{_MASS}{_GAP}(?P<state>m[12]?)?",
    # In this order, 54Mn is manganese and not an isomer of nitrogen.
    rf"{_MASS}{_GAP}(?P<element>[a-z]+)(?P<state>)",
    rf"{_MASS}(?P<state>m[12]?){_GAP}(?P<element>[a-z]+)",
)


def canonical(text: str) -> str | None:
    """Return the nuclide's name as the data spell it, or None if `text` names no nuclide.

    >>> canonical("⁹⁰Sr"), canonical("99mTc"), canonical("99mo"), canonical("t0")
    ('Sr-90', 'Tc-99m', 'Mo-99', None)
    """
    typed = unicodedata.normalize("NFKC", text).strip().lower()
    if typed == "tritium":
        return "H-3"
    for form in _FORMS:
        match = re.fullmatch(form, typed)
        if match and match["element"] in _SPELLINGS:
            protons, symbol = _SPELLINGS[match["element"]]
            mass = int(match["mass"])
            # A band that holds every known nuclide.
            if max(protons, 2 * protons - 8) <= mass <= 3 * protons + 10:
                return f"{symbol}-{mass}{(match['state'] or '').removesuffix('1')}"
    return None
