"""Everything that slfem says to a user, as whole sentences by code.

The sentences are in `en/`, one TOML file for each topic. A second language is one more such folder.
A message is rendered `in_units` and `for_reader` from its facts, so combine messages with `joined`.
"""

from slfem.messages.message import ResultWarning, Sentence, by_unit_system
from slfem.messages.rendering import for_reader, in_units, joined, one_line, say

__all__ = [
    "ResultWarning",
    "Sentence",
    "by_unit_system",
    "for_reader",
    "in_units",
    "joined",
    "one_line",
    "say",
]
