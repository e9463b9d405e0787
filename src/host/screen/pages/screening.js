const { datasets, references } = data;
const percent = (share) => (share == null ? "" : `${Number((100 * share).toPrecision(3))}%`);
const isEstimate = (finding) => finding.share_high > finding.share_low;
const shareOf = (finding) => percent(finding.share) + (isEstimate(finding) ? ` (${percent(finding.share_low)} to ${percent(finding.share_high)})` : "");

// A few samples each have a colour and a lane. Many are told apart by their groups.
const areFew = datasets.length < PALETTE.length;
const kindOf = (dataset) => (areFew ? dataset.name : dataset.group);
const kinds = [...new Set(datasets.map(kindOf))].filter(Boolean).slice(0, PALETTE.length);
const colourOf = (kind) => PALETTE[kinds.indexOf(kind)] ?? "#6b7785";

function drawShares() {
  const svg = newFigure("shares");
  const lanes = Math.min(datasets.length, PALETTE.length - 1);
  const row = 18 + 8 * lanes;
  const shares = references.flatMap(({ findings }) => findings.map(({ share }) => share)).filter((share) => share > 0);
  const low = Math.floor(Math.log10(100 * shares.reduce((a, b) => Math.min(a, b), 1e-3)) - 0.3);
  const x = { low, high: 2, size: 720, isLog: true, title: "Share of the k-mer positions, %" };
  const { toX } = drawAxes(svg, x, { size: row * references.length });
  const place = (share) => toX(Math.max(low, Math.log10(100 * share)));
  references.forEach(({ name, findings }, i) => {
    append(svg, "path", { d: `M0 ${row * i}H${x.size}`, stroke: "#e8ecf0" });
    append(svg, "text", { x: -12, y: row * (i + 0.5) + 4, "text-anchor": "end" }, shorten(name));
    if (datasets.length === 1) append(svg, "text", { x: x.size + 10, y: row * (i + 0.5) + 4 }, shareOf(findings[0]));
    findings.forEach((finding, sample) => {
      if (finding.share === null) return;
      const [cy, colour] = [row * i + 13 + 8 * (sample % lanes), colourOf(kindOf(datasets[sample]))];
      if (isEstimate(finding)) append(svg, "path", { d: `M${place(finding.share_low)} ${cy}H${place(finding.share_high)}`, stroke: colour, class: "interval" });
      const style = { r: areFew ? 4.5 : 3, fill: finding.share > 0 ? colour : "#fff", stroke: colour, class: "point" };
      append(svg, "circle", { cx: place(finding.share), cy, ...style }).tip = () => `${datasets[sample].name}\n${name}\n${shareOf(finding)}`;
    });
  });
  if (datasets.length > 1) drawKey(svg, x.size + 24, 12, kinds.map((kind) => [shorten(kind), colourOf(kind)]));
  fit(svg);
}

const MOST_ROWS = 500;
const found = references.flatMap(({ name, findings }) => findings.map((finding, i) => ({ name, sample: datasets[i].name, ...finding })))
  .filter(({ share }) => share > 0).sort((a, b) => b.share - a.share).slice(0, MOST_ROWS);
const wereRead = !datasets.every(({ skimmed }) => skimmed);
const size = datasets.length > 1 ? `${whole(datasets.length)} samples` : `${datasets[0].name}: ${wereRead ? "" : "about "}${whole(datasets[0].reads)} reads`;
byId("about").textContent = [
  `${size}, screened for the ${datasets[0].k}-mers of ${whole(data.reference_count)} reference${data.reference_count === 1 ? "" : "s"}.`,
  references.length < data.reference_count ? `The ${references.length} with the largest shares are shown.` : "",
  datasets.some(({ skimmed }) => skimmed) ? "A skim reads only random windows, so it gives only shares." : "",
  `Made by spriss ${data.version}.`,
].join(" ");
drawShares();
fillTable("findings", found, null, {
  Reference: (row) => row.name,
  Sample: (row) => row.sample,
  Share: shareOf,
  ...(wereRead && {
    Breadth: (row) => percent(row.breadth),
    Identity: (row) => (row.identity === null ? "" : `${(100 * row.identity).toFixed(1)}%`),
    Depth: (row) => (row.depth === null ? "" : whole(row.depth)),
    "Own breadth": (row) => percent(row.own_breadth),
  }),
  "Own share": (row) => percent(row.own_share),
});
