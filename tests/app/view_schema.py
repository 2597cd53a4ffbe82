"""Print the JSON schema of all that the page and the server send each other.

`make lint` turns it into the TypeScript types that the page's JavaScript is checked against.
"""

import json
from typing import TypedDict

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from slfem.app.draft import FileRole
from slfem.app.views.shapes import RefusalView, Views
from slfem.app.workspace import ChangeRequest


class Api(TypedDict):
    views: Views
    refusal: RefusalView
    change: ChangeRequest
    role: FileRole


class WithoutFieldTitles(GenerateJsonSchema):
    """Each title would become a type of its own."""

    def field_title_should_be_set(self, schema):
        return False


if __name__ == "__main__":
    print(json.dumps(TypeAdapter(Api).json_schema(schema_generator=WithoutFieldTitles)))
