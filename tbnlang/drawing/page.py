"""One HTML page that holds its slides, style and script, and asks for nothing else."""

import base64
import hashlib
from html import escape
from importlib import resources

from tbnlang.drawing import canvas, lettering
from tbnlang.drawing.canvas import Drawing
from tbnlang.drawing.captions import Caption
from tbnlang.drawing.colours import NEW_EDGE
from tbnlang.drawing.deck import Deck, Slide

_MARGIN = 4


def page(caption: Caption, deck: Deck, key: Drawing) -> str:
    script, style = (resources.files(__package__).joinpath(f).read_text("utf-8") for f in ("page.js", "page.css"))
    script += "player(document);"
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    body = [
        f"<h1>{escape(caption.title)}</h1>",
        _paragraph("detail", caption.detail),
        _paragraph("warning", caption.warning),
    ]
    if len(deck.slides) > 1:
        body.append(_controls(len(deck.slides), playable=deck.profile is not None))
        if deck.profile:
            cursor = f'<circle id="cursor" r="9" fill="none" stroke="{NEW_EDGE}" stroke-width="3" visibility="hidden"/>'
            profile = Drawing(deck.profile.width, deck.profile.height, deck.profile.markup + cursor)
            body.append(f'<div id="profile">{canvas.document(profile, "Energy profile", _MARGIN)}</div>')
    body += [_section(slide, caption.title) for slide in deck.slides]
    if deck.omitted:
        body.append(_paragraph("omitted", f"… {lettering.more(deck.omitted, deck.noun)}, not on this page"))
    for drawing, description in ((deck.aside, "Polymers that are unchanged along the path"), (key, "Key")):
        if drawing and drawing.markup:
            body.append(f"<aside>{canvas.document(drawing, description, _MARGIN)}</aside>")
    content = "\n".join(filter(None, body))
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(caption.title)}</title>
<style>{style}</style>
</head>
<body>
<main>
{content}
</main>
<script>{script}</script>
</body>
</html>
"""


def _paragraph(kind: str, words: str) -> str:
    return f'<p class="{kind}">{escape(words)}</p>' if words else ""


def _controls(slides: int, playable: bool) -> str:
    """Hidden until the script runs: without it, the page shows every slide, one under another."""
    play = '<button id="play" title="Space">Play</button>' if playable else ""
    return f"""<nav aria-label="Slides" hidden>
<button id="first" title="Home">First</button>
<button id="previous" title="Left arrow">← Previous</button>{play}
<button id="next" title="Right arrow">Next →</button>
<button id="last" title="End">Last</button>
<input id="position" type="range" min="0" max="{slides - 1}" value="0" aria-label="Position" autocomplete="off">
<span id="status" role="status"></span>
</nav>"""


def _section(slide: Slide, fallback: str) -> str:
    point = f' data-x="{canvas.number(slide.point[0])}" data-y="{canvas.number(slide.point[1])}"' if slide.point else ""
    title = f"<h2>{escape(slide.title)}</h2>" if slide.title else ""
    picture = canvas.document(slide.drawing, slide.title or fallback, _MARGIN)
    return f'<section{point}>{title}<p class="detail">{escape(slide.detail)}</p>{picture}</section>'
