"""The MyST-NB plug-in for the book's special outputs: charts, described figures and records."""

import json
from collections.abc import Sequence
from html import escape
from typing import Any, ClassVar

from docutils import nodes

from brinelib.book.records import RECORD_MIME
from brinelib.book.slider import VEGA_LITE_MIME


class Renderer:
    """Hands charts to the book's ``sliders.js``, gives figures their text, and passes labels on."""

    # Left empty so that other books are unaffected; this one ranks charts in its own config.
    mime_priority_overrides: ClassVar[Sequence[tuple[str, str, int]]] = ()

    @staticmethod
    def handle_mime(renderer: Any, data: Any, inline: bool) -> list[nodes.Element] | None:
        """The nodes for one output, or None to decline it."""
        if data.mime_type == VEGA_LITE_MIME:
            html = f'<div class="slider" data-spec="{escape(json.dumps(data.content))}"></div>'
            return [nodes.raw(text=html, format="html")]
        if alt := data.output_metadata.get(data.mime_type, {}).get("alt"):
            (image,) = renderer.render_image(data)
            image["alt"] = alt
            return [image]
        if data.mime_type == RECORD_MIME:
            return [nodes.comment(label=data.content.get("label", ""))]
        return None
