"""Everything that slfem says to a user, as whole sentences by code.

The sentences are in `en/`, one TOML file for each topic. A second language is one more such folder.
`say` gives a `Message`, which is data until it is rendered. Combine messages with `joined`.
"""

from slfem.messages.message import (
    Message,
    ResultWarning,
    Text,
    by_unit_system,
    code_of,
    for_reader,
    in_units,
    joined,
    message_of,
    on_lines,
    one_line,
    say,
)

__all__ = [
    "Message",
    "ResultWarning",
    "Text",
    "by_unit_system",
    "code_of",
    "for_reader",
    "in_units",
    "joined",
    "message_of",
    "on_lines",
    "one_line",
    "say",
]
