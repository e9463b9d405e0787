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
