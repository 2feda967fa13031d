"""The last touches to a result's texts, whichever analysis wrote them."""

from ..results.formatting import agree
from ..results.result import Layer, Result, Sheet
from ..support.language import speaking_of
from ..support.notes import Notes
from .setting_names import name_settings


def finish_wording(result: Result) -> None:
    """Put single things in the singular, and word each text for readers who know no flags."""
    notes = result.notes
    result.headline, result.sentences = agree(result.headline), [*map(agree, result.sentences)]
    result.notes = Notes(
        {agree(text): impact for text, impact in notes.impacts.items()},
        [*map(agree, notes.assumptions)],
    )
    texts = [result.headline, *result.sentences, *result.warnings, *result.assumptions]
    with speaking_of(result.subject.vocabulary):
        keys = title_keys(result)
        result.plain_words = {
            text: plain for text in texts if (plain := name_settings(text, keys)) != text
        }


def title_keys(result: Result) -> dict[str, str]:
    """What a reader knows the result's layers, tables and fields by."""
    with speaking_of(result.subject.vocabulary):
        parts: list[Layer | Sheet] = [*result.layers, *result.sheets]
        fields = {key: heading for part in parts for key, heading in part.headings.items()}
    return {key: each for key, each in fields.items() if each} | {
        part.name: part.title for part in parts
    }
