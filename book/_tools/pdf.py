"""Print the built book as one PDF: ``pdf.py HTML_FOLDER OUTPUT.pdf``."""

import html
import io
import json
import posixpath
import sys
from pathlib import Path
from urllib.parse import urldefrag, urlsplit

from bs4 import BeautifulSoup, Tag
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

import chromium
from contents import CONFIG, PAGES, PARTS

# A4 with 20 mm margins, at a scale that gives the text the width it has on a screen.
SCALE = 0.82
TEXT_WIDTH = round(170 / 25.4 * 96 / SCALE)
FOOTER = '<div style="width:100%;text-align:center;font:9px sans-serif" class="pageNumber"></div>'
# The pages tell MathJax to ignore everything but the elements of class "math".
MATHJAX = {
    "options": {"enableMenu": False, "enableAssistiveMml": False, "processHtmlClass": "math"}
}
# An interactive figure prints as its first picture, with the values of its settings.
NO_CONTROLS = """<style>
input, #history, .buttons button:not([aria-pressed="true"]), #marks { display: none; }
.slider { display: flex; flex: none; gap: 0.5em; }
.buttons button { padding: 0; border: 0; background: none; color: inherit; }
</style>"""


def anchor(page: str, fragment: str = "") -> str:
    return f"{page}--{fragment}".replace("/", "-")


def article(folder: Path, page: str) -> Tag:
    """A page's text, with its links turned into links within the one document."""
    source = (folder / f"{page}.html").read_text(encoding="utf-8")
    text = BeautifulSoup(source, "html.parser").select_one("article")
    for element in text.select(".headerlink, .viewcode-link, .toctree-wrapper, script"):
        element.decompose()
    # Folded code, and whatever asks the reader to use a control.
    for element in text.select("details.hide, .on-screen, .tag_on-screen"):
        element.decompose()
    for details in text.select("details"):
        details["open"] = ""
    for frame in text.select("iframe[srcdoc]"):
        frame["srcdoc"] += NO_CONTROLS
    for element in text.select("[id]"):
        element["id"] = anchor(page, element["id"])
    text.attrs = {"id": anchor(page)}

    def resolve(path: str) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(page), path))

    for link in text.select("a[href]"):
        if urlsplit(link["href"]).scheme:
            continue
        path, fragment = urldefrag(link["href"])
        target = resolve(path).removesuffix(".html") if path else page
        if target in PAGES:
            link["href"] = f"#{anchor(target, fragment)}"
        else:
            link.unwrap()
    for image in text.select("img:not([src^='data:'])"):
        image["src"] = resolve(image["src"])
    return text


def document(folder: Path) -> str:
    articles = {page: article(folder, page) for page in PAGES}
    contents = ""
    for caption, pages in PARTS.items():
        contents += f"<p><b>{html.escape(caption)}</b></p>"
        for page in pages:
            title = articles[page].h1.decode_contents()
            contents += f'<a href="#{anchor(page)}"><span>{title}</span><output></output></a>'
    title = html.escape(CONFIG["title"])
    return f"""<!doctype html><html lang="en" data-theme="light"><meta charset="utf-8">
        <title>{title}</title>
        <link rel="stylesheet" href="_static/pygments.css">
        <style>{Path(__file__).with_suffix(".css").read_text(encoding="utf-8")}</style>
        <script>MathJax = {json.dumps(MATHJAX)}</script>
        <script defer src="_static/mathjax/tex-chtml.js"></script>
        <header><h1>{title}</h1><p>{CONFIG["html"]["extra_footer"]}</p></header>
        <nav>{contents}</nav>{"".join(map(str, articles.values()))}"""


def main(folder: Path, output: Path) -> None:
    source = folder.resolve() / "print.html"
    source.write_text(document(folder), encoding="utf-8")
    with sync_playwright() as playwright:
        page = chromium.launch(playwright).new_page(
            viewport={"width": TEXT_WIDTH, "height": 1000}, reduced_motion="reduce"
        )
        page.goto(source.as_uri(), timeout=300_000)
        page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => null)")
        source.unlink()
        if broken := page.locator(".math:not(:has(mjx-container)), mjx-merror").count():
            sys.exit(f"{broken} formulas were not typeset")

        def print_out() -> bytes:
            return page.pdf(
                format="A4",
                scale=SCALE,
                margin=dict.fromkeys(["top", "bottom", "left", "right"], "20mm"),
                print_background=True,
                display_header_footer=True,
                header_template="<span></span>",
                footer_template=FOOTER,
                outline=True,
                tagged=True,
            )

        # Only a first printing tells where each chapter starts.
        draft = PdfReader(io.BytesIO(print_out()))
        places = {name.lstrip("/"): place for name, place in draft.named_destinations.items()}
        starts = [draft.get_destination_page_number(places[anchor(name)]) + 1 for name in PAGES]
        page.eval_on_selector_all(
            "nav output", "(all, starts) => all.forEach((e, i) => e.value = starts[i])", starts
        )
        output.write_bytes(print_out())
    print(f"Wrote {output}: {len(draft.pages)} pages")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
