// What a narrow screen needs, and CSS alone cannot do. The rules for it are in book.css.
"use strict";
(() => {
  const LONG_CELL = 40; // characters: prose, and not a number
  const SMALLEST_FORMULA = 0.6;
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const element = (className) => Object.assign(document.createElement("div"), { className });

  // A table of prose becomes a list, in which each cell carries its column's heading.
  function labelCells(table) {
    const headings = all("thead th", table).map((th) => th.textContent.trim());
    const long = all("td", table).filter((td) => td.textContent.trim().length > LONG_CELL);
    if (headings.length < 2 || !long.length || table.closest(".verdict-table")) return;
    table.classList.add("stacked");
    for (const td of all("td", table)) {
      const heading = table.tHead.rows[0].cells[td.cellIndex];
      if (!td.cellIndex || !headings[td.cellIndex]) continue;
      const label = element("label");
      label.append(...heading.cloneNode(true).childNodes);
      td.prepend(label);
    }
  }

  // Panels that stand side by side are cut apart, so that each can take the screen's width.
  // Any other figure keeps a readable size and scrolls.
  function frameFigure(image) {
    const frame = element("gradlib-frame");
    const width = Number(image.getAttribute("width"));
    frame.style.setProperty("--width", `${width}px`);
    image.replaceWith(frame);
    frame.append(image);
    if (!image.dataset.cuts) {
      frame.after(Object.assign(element("gradlib-hint"), { ariaHidden: true }));
      frame.onclick = () => frame.classList.toggle("whole");
      return;
    }
    frame.classList.add("cut");
    const edges = [0, ...image.dataset.cuts.split(" ").map(Number), 1];
    const panels = edges.slice(1).map((right, i) => {
      const panel = element("gradlib-panel");
      const share = right - edges[i];
      const piece = Object.assign(new Image(), { src: image.src, alt: image.alt, ariaHidden: i > 0 });
      piece.style.cssText = `width: ${100 / share}%; margin-left: ${(-100 * edges[i]) / share}%`;
      panel.style.setProperty("--share", share);
      panel.append(piece);
      return panel;
    });
    frame.append(...panels);
  }

  // MathJax cannot break a line, so a formula that is too wide shrinks.
  function fitFormulas() {
    const formulas = all("article .math:has(mjx-container)");
    for (const formula of formulas) formula.style.fontSize = "";
    const scales = formulas.map((formula) => {
      const box = formula.matches("div") ? formula : formula.querySelector("mjx-container");
      const [room, needed] = [box.clientWidth, box.scrollWidth];
      return room && needed > room + 1 ? (0.97 * room) / needed : 1;
    });
    scales.forEach((scale, i) => {
      if (scale < 1) formulas[i].style.fontSize = `${100 * Math.max(scale, SMALLEST_FORMULA)}%`;
    });
  }

  addEventListener("DOMContentLoaded", () => {
    all("article table").forEach(labelCells);
    const narrow = matchMedia("(max-width: 600px)");
    narrow.onchange = () => {
      if (narrow.matches) all("img.gradlib-figure:not(.gradlib-frame > *)").forEach(frameFigure);
    };
    narrow.onchange();
  });
  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    fitFormulas();
    addEventListener("resize", fitFormulas);
    addEventListener("toggle", fitFormulas, true);
  });
})();
