"""The kind of parameter that matches a utility's own codes to pipe materials."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainValidator

from ..support.language import tr
from .kinds import Kind, read_pairs


def _read_codes(value: Any) -> Path | dict[str, str]:
    how = tr("Write codes as 1=cast iron,2=0.5 with a decimal point.")
    return read_pairs(value, lambda meaning: str(meaning).strip(), how)


MaterialCodes = Annotated[
    Path | dict[str, str], PlainValidator(_read_codes), Kind("classes", holds_path=True)
]
