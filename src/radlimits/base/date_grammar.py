"""How dates are spelled: ISO, German, slashed, Japanese or with a month's name, with or without a time.

`parsing.parse_date` reads one date by these expressions, and `tables.dates` whole columns. So each must suit both
Python and polars.
"""

_TIME = (
    r"(?:(?:T|,?\s+)(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9](?:[.,][0-9]+)?))?"
    r"\s*(?P<half>[AP]M)?\s*"
    r"(?P<offset>Z|UTC|(?P<sign>[-+])(?P<hours>[01][0-9]|2[0-3])(?::?(?P<minutes>[0-5][0-9]))?)?)?"
)
_DAY = r"(?P<a>[0-9]{4}|[0-9]{1,2})(?P<mark>[-/.]) ?(?P<b>[0-9]{1,2})(?P<again>[-/.]) ?(?P<c>[0-9]{4}|[0-9]{1,2})"
DATE = f"(?i)^{_DAY}{_TIME}$"
# As POSIX has it, 69 is 1969 and 68 is 2068.
FIRST_SHORT_YEAR = 69
# A date that begins with one of these may have its year first, as in Japan and Sweden.
PRESENT_YEARS = range(20, 30)

_MONTHS = (
    "jan(?:uary?|v|vier)?",
    "feb(?:ruary?)?|f[ée]vr(?:ier)?",
    "mar(?:ch|s)?|märz?|mrz",
    "a[pv]r(?:il)?",
    "ma[yi]",
    "jun[ei]?|juin",
    "jul[yi]?|juil(?:let)?",
    "aug(?:ust)?|ao[ûu]t",
    "sep(?:t|tember|tembre)?",
    "o[ck]t(?:ober|obre)?",
    "nov(?:ember|embre)?",
    "d[eé][cz](?:ember|embre)?",
)
_NAMED_MONTH = (r"(?i)^([0-9][0-9]?)\.?[-/ ](?:{})\.?,?[-/ ]", r"(?i)^(?:{})\.? ([0-9][0-9]?),? ")
# Only a date with such a word needs respelling.
WORD = "(?i)[a-zäéû]{3}|[年時h]"
# Each is a sign that is quickly found, a spelling, and what `DATE` takes in its place. They turn 27-Mar-2026 and
# March 27, 2026 into 27.3.2026, and the times 9時05分, 9h05 and 9:05 Uhr into 9:05.
RESPELLINGS = (
    ("年", r"^([0-9]{4})年\s*([0-9]{1,2})月\s*([0-9]{1,2})日\s*", r"\1-\2-\3 "),
    ("[時h]", r"(\s[0-9]{1,2})(?:時| ?h ?)([0-9]{2})分?$", r"\1:\2"),
    ("Uhr", r"\s*Uhr$", ""),
    *(
        (f"(?i){name}", form.format(name), rf"\1.{number}.")
        for number, name in enumerate(_MONTHS, 1)
        for form in _NAMED_MONTH
    ),
)
