"""The kinds of value that only scenarios have."""

from typing import Annotated

from pydantic import Field, StringConstraints

TagText = Annotated[
    str, StringConstraints(pattern=r"^[^\x01]+$"), Field(coerce_numbers_to_str=True)
]
"""Goes into a FIX field as it is written, so that a scenario can send what should be refused."""
Tags = dict[Annotated[int, Field(gt=0)], TagText | None]
