"""XML as a tree whose elements and attributes have their local names."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from radlimits.base.errors import bad_input, located
from radlimits.base.language import tr
from radlimits.base.size_limits import MAX_XML_ELEMENTS
from radlimits.spectra.readers import fields

_ERRORS = expat.errors
_UNCLOSED = (
    _ERRORS.XML_ERROR_NO_ELEMENTS,
    _ERRORS.XML_ERROR_UNCLOSED_TOKEN,
    _ERRORS.XML_ERROR_UNCLOSED_CDATA_SECTION,
    _ERRORS.XML_ERROR_PARTIAL_CHAR,
)
_LONGEST_ENTITY = 200
_MOST_ENTITY_CHARACTERS = 50_000_000
# Instruments write "R&D" as it was typed.
_BARE_AMPERSAND = re.compile(r"(<!\[CDATA\[(?:.*?]]>|.*))|&(?!#?[\w.-]{1,80};)", re.DOTALL)


def parse_xml(text: str) -> Element:
    """Return the root. Prefixes are dropped unchecked, since instruments use some that they never declare.

    >>> parse_xml("<n:a>1<!-- and --> <![CDATA[2]]>&#51;</n:a>").text
    '1 23'
    """
    if text.count("<") > 2 * MAX_XML_ELEMENTS:
        raise bad_input(
            "the file has over {limit:,} XML elements. Save fewer spectra in it.", limit=MAX_XML_ELEMENTS
        )
    builder, parser = TreeBuilder(), expat.ParserCreate()
    references = text.count("&")

    def check_entity(name: str, _: bool, value: str | None, *__: str | None) -> None:
        size = len(value or "")
        if (
            value is None
            or re.search("[&<%]", value)
            or size > _LONGEST_ENTITY
            or size * references > _MOST_ENTITY_CHARACTERS
        ):
            refuse_entity(name)

    def refuse_entity(name: str, *_: bool) -> None:
        raise bad_input(
            'the XML entity "{name}" is not a short, plain text. Write out what it stands for.',
            name=name[:40],
        )

    parser.buffer_text = parser.specified_attributes = True
    parser.StartElementHandler = lambda name, attributes: builder.start(
        _local(name), {_local(key): value for key, value in attributes.items()}
    )
    parser.EndElementHandler = lambda name: builder.end(_local(name))
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = check_entity
    parser.SkippedEntityHandler = refuse_entity
    body = text.lstrip()
    try:
        parser.Parse(_BARE_AMPERSAND.sub(lambda match: match[1] or "&amp;", body), True)
    except expat.ExpatError as error:
        with located(tr("line {line}", line=error.lineno + text.count("\n", 0, len(text) - len(body)))):
            if _ERRORS.messages[error.code] in _UNCLOSED:
                raise fields.cut_short(tr("its XML is not closed")) from None
            raise bad_input("the XML is damaged at column {column}.", column=error.offset + 1) from None
    return builder.close()


def _local(name: str) -> str:
    return name.rpartition(":")[2]
