"""What a report calls the keys, tables and units of a case."""

import re

from slfem.messages.catalogue import entries

_MATERIALS = ("concrete", "repair", "layer", "stage")
_KEY = re.compile(r"\[*([a-z_]+)(?:\[(\d+))?\]*(?:\.([a-z_]+)(?:\.(\w+))?)?(?: =.*)?")
"""The table, its number, the field and its part in "stage[2].thickness.sd" or "[[stage]]"."""


def is_key(text: str) -> bool:
    """Whether the text is a key of a case, such as "concrete.cover"."""
    match = _KEY.fullmatch(text)
    return match is not None and match[1] in entries("names")["tables"] and bool(match[3])


def name_of(key: str, owner: str | None = None) -> str:
    """The quantity or the table in words, such as "diffusion coefficient of the repair".

    A key that the catalogue does not name is spelt out. Any other text stays as it is. An `owner`
    takes the place of the table's name.
    """
    names = entries("names")
    match = _KEY.fullmatch(key)
    if match is None or match[1] not in names["tables"]:
        return key.replace("_", " ") if match else key
    table, number, field, part = match.groups()
    own = f"{names['tables'][table]} {number or ''}".rstrip()
    if field is None:
        return own
    owner = owner or (own if number else names["definite"].format(name=own))
    name = _name_and_symbol(table, field)[0].format(owner=owner)
    if part in (None, "mean"):
        return name
    return names["part"].format(name=name, part=names["parts"].get(part, part.replace("_", " ")))


def heading_of(key: str, owner: str | None = None) -> str:
    """The name of a key with a capital, to head a column or a row."""
    return capitalised(name_of(key, owner))


def capitalised(words: str) -> str:
    """The words with a capital first letter. Unlike `str.capitalize`, this lowers no other."""
    return words[:1].upper() + words[1:]


def name_with_article(key: str) -> str:
    """The name of a key or a table as it stands in a sentence, such as "the cover" or "stage 2"."""
    names = entries("names")
    if repeated := names["repeated"].get(key.strip("[]")):
        return repeated
    match = _KEY.fullmatch(key)
    is_named = match and match[1] in names["tables"] and (match[3] or not match[2])
    return names["definite"].format(name=name_of(key)) if is_named else name_of(key)


def unit_symbol(unit: str) -> str:
    """What the catalogue calls a unit, such as "mm" or "% of binder". Any other stays as it is."""
    return entries("names")["units"].get(unit, unit)


def symbol_of(key: str) -> str:
    """The symbol of a key's quantity, or "" if it has none."""
    table, _, field = key.partition(".")
    return _name_and_symbol(table.partition("[")[0], field)[1]


def _name_and_symbol(table: str, field: str) -> tuple[str, str]:
    names = entries("names")
    of_material = names["material"].get(field) if table in _MATERIALS else None
    spelt = names["unnamed"].replace("{field}", field.replace("_", " "))
    name, *symbol = names.get(table, {}).get(field) or of_material or [spelt]
    return name, "".join(symbol)
