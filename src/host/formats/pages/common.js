"use strict";
// Names reach the page only through textContent, so they stay text.

const data = JSON.parse(document.getElementById("data").textContent);
const INK = "#1c2733";
// Okabe and Ito's colours, which stay apart with colour blindness.
const PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000"];
const whole = (value) => value.toLocaleString("en-US");
const byId = (id) => document.getElementById(id);

function append(parent, tag, attributes = {}, text = "") {
  const inSvg = tag === "svg" || parent instanceof SVGElement;
  const node = inSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function newFigure(id) {
  byId(id).replaceChildren();
  return append(byId(id), "svg", { "font-family": "sans-serif", "font-size": 13, fill: INK, role: "img", "aria-label": id });
}

// Sizes a figure to what was drawn, so that no label is cut off.
function fit(svg) {
  const box = svg.getBBox();
  const [x, y, width, height] = [box.x - 8, box.y - 8, box.width + 16, box.height + 16].map(Math.round);
  svg.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
  svg.setAttribute("width", width);
  svg.setAttribute("height", height);
  svg.prepend(append(svg, "rect", { x, y, width, height, fill: "#fff" }));
}

// Round values about 70 pixels apart. The ends of a logarithmic axis are exponents of 10.
function ticksOf({ low, high, size, isLog }) {
  const least = (70 * (high - low)) / size;
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = isLog ? Math.ceil(least) : decade * [1, 2, 5, 10].find((factor) => factor * decade >= least);
  const factors = isLog && least < 0.4 ? [1, 2, 5] : [1];
  const ticks = [];
  for (let i = Math.floor(low / step); i * step <= high + 1e-9; i++) ticks.push(...factors.map((factor) => i * step + Math.log10(factor)));
  const format = { notation: "compact", maximumSignificantDigits: 6 };
  return ticks.filter((at) => at >= low && at <= high + 1e-9).map((at) => [at, ((isLog ? 10 ** at : at) + 0).toLocaleString("en-US", format)]);
}

// A frame with a grid. Each axis has its size in pixels, and unless it is bare, its ends and a title.
function drawAxes(svg, x, y) {
  const toX = (value) => (x.size * (value - x.low)) / (x.high - x.low);
  const toY = (value) => (y.size * (y.high - value)) / (y.high - y.low);
  for (const [at, text] of ticksOf(x)) {
    append(svg, "path", { d: `M${toX(at)} 0V${y.size}`, stroke: "#e8ecf0" });
    append(svg, "text", { x: toX(at), y: y.size + 18, "text-anchor": "middle" }, text);
  }
  for (const [at, text] of y.title ? ticksOf(y) : []) {
    append(svg, "path", { d: `M0 ${toY(at)}H${x.size}`, stroke: "#e8ecf0" });
    append(svg, "text", { x: -8, y: toY(at) + 4, "text-anchor": "end" }, text);
  }
  append(svg, "rect", { width: x.size, height: y.size, fill: "none", stroke: "#c5ced6" });
  append(svg, "text", { x: x.size / 2, y: y.size + 42, "text-anchor": "middle" }, x.title);
  if (y.title) append(svg, "text", { transform: `translate(-58 ${y.size / 2}) rotate(-90)`, "text-anchor": "middle" }, y.title);
  return { toX, toY };
}

// Each entry is a text and its colour.
function drawKey(svg, x, y, entries) {
  entries.forEach(([text, fill], i) => {
    append(svg, "circle", { cx: x + 6, cy: y + 20 * i - 4, r: 6, fill });
    append(svg, "text", { x: x + 18, y: y + 20 * i }, text);
  });
}

// A row for each dataset. `columns` gives each heading the function for its cells, and the second is the group.
function fillTable(id, datasets, colourOf, columns) {
  const head = append(byId(id), "tr");
  for (const title of Object.keys(columns)) append(head, "th", {}, title);
  for (const dataset of datasets) {
    const row = append(byId(id), "tr");
    for (const value of Object.values(columns)) append(row, "td", {}, value(dataset));
    if (dataset.group) row.cells[1].prepend(append(row.cells[1], "span", { style: `color:${colourOf(dataset.group)}` }, "● "));
  }
}

const shorten = (name) => ([...name].length > 32 ? `${[...name].slice(0, 15).join("")}…${[...name].slice(-16).join("")}` : name);

function save(id) {
  const svg = new XMLSerializer().serializeToString(byId(id).firstChild);
  const href = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  const link = append(document.body, "a", { href, download: `${id}.svg` });
  link.click();
  link.remove();
}

for (const warning of data.warnings) append(byId("warnings"), "p", { class: "warning" }, warning);
for (const button of document.querySelectorAll("[data-save]")) button.addEventListener("click", () => save(button.dataset.save));
document.addEventListener("mousemove", ({ target, clientX, clientY }) => {
  const tip = byId("tip");
  tip.hidden = !target.tip;
  if (tip.hidden) return;
  tip.textContent = target.tip(clientX);
  tip.style.left = `${Math.min(clientX + 14, innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${Math.min(clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
});
