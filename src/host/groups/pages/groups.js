const { datasets, groups, contigs } = data;
const GREY = "#9aa5b1";
const colourOf = (group) => PALETTE[groups.indexOf(group)];
const higherIn = (ratio) => groups[ratio > 0 ? 1 : 0];
const digits = (value, count = 3) => `${Number(value.toPrecision(count))}`;
const scientific = (value) => (value >= 0.001 ? digits(value, 2) : value.toExponential(1));

function drawVolcano() {
  const svg = newFigure("volcano");
  const widest = 1.05 * data.volcano.reduce((most, [x]) => Math.max(most, Math.abs(x)), 1);
  const highest = 1.05 * data.volcano.reduce((most, [, y]) => Math.max(most, y), 2);
  const x = { low: -widest, high: widest, size: 760, title: `log₂ ratio, ${shorten(groups[1])} over ${shorten(groups[0])}` };
  const { toX, toY } = drawAxes(svg, x, { low: 0, high: highest, size: 420, title: "−log₁₀ p" });
  for (const [ratio, height, kmers, areHits] of data.volcano) {
    const fill = areHits ? colourOf(higherIn(ratio)) : GREY;
    const style = { r: 2.5, fill, "fill-opacity": Math.min(1, 0.35 + 0.25 * Math.log10(kmers)), class: areHits ? "hit" : "other" };
    append(svg, "circle", { cx: toX(ratio).toFixed(1), cy: toY(height).toFixed(1), ...style }).tip = () =>
      `${whole(kmers)} k-mer${kmers === 1 ? "" : "s"}\nlog₂ ratio ${ratio.toFixed(2)}\np ${scientific(10 ** -height)}`;
  }
  const counts = [data.hits - data.rising_hits, data.rising_hits];
  const key = groups.map((group, i) => [`${whole(counts[i])} higher in ${shorten(group)}`, colourOf(group)]);
  drawKey(svg, x.size + 24, 12, [...key, [`${whole(data.tested - data.hits)} others`, GREY]]);
  fit(svg);
}

// Each contig has a row, with a lane of points for each group.
function drawContigs() {
  const svg = newFigure("contigs");
  if (contigs.length === 0) return byId("contigs").replaceChildren();
  const [row, floor] = [44, 0.5];
  const logs = contigs.map((contig) => contig.abundances.map((count) => Math.log10(count + floor)));
  const [least, most] = [Math.min, Math.max].map((pick) => pick(...logs.map((values) => pick(...values))));
  const x = { low: least - 0.1, high: most + 0.1, size: 600, isLog: true, title: "Mean count of its k-mers, over the size factor" };
  const { toX } = drawAxes(svg, x, { size: row * contigs.length });
  contigs.forEach((contig, i) => {
    const top = row * i;
    append(svg, "path", { d: `M0 ${top}H${x.size}`, stroke: "#c5ced6" });
    append(svg, "text", { x: -10, y: top + 19, "text-anchor": "end", "font-weight": "bold" }, contig.name);
    append(svg, "text", { x: -10, y: top + 35, "text-anchor": "end", fill: "#4a5866" }, `${whole(contig.length)} bases`);
    const times = digits(2 ** Math.abs(contig.log2_ratio), 2);
    append(svg, "text", { x: x.size + 10, y: top + 19 }, `${times} times as high in ${shorten(higherIn(contig.log2_ratio))}, q = ${scientific(contig.q)}`);
    append(svg, "text", { x: x.size + 10, y: top + 35, fill: "#4a5866" }, contig.known);
    datasets.forEach(({ name, group }, sample) => {
      const cy = top + 14 + 16 * groups.indexOf(group) + 1.5 * ((sample % 5) - 2);
      const style = { r: datasets.length > 60 ? 2.5 : 4, fill: colourOf(group), "fill-opacity": 0.7, class: "sample" };
      append(svg, "circle", { cx: toX(logs[i][sample]), cy, ...style }).tip = () => `${name}\n${group}\n${digits(contig.abundances[sample])}`;
    });
  });
  drawKey(svg, 0, -36, groups.map((group) => [shorten(group), colourOf(group)]));
  fit(svg);
}

function drawHistogram() {
  const svg = newFigure("histogram");
  const bins = data.p_histogram;
  const x = { low: 0, high: 1, size: 760, title: "p" };
  const { toX, toY } = drawAxes(svg, x, { low: 0, high: 1.05 * Math.max(5, ...bins), size: 240, title: "k-mers" });
  bins.forEach((kmers, i) => {
    const [from, to] = [i / bins.length, (i + 1) / bins.length];
    const box = { x: toX(from) + 1, y: toY(kmers), width: toX(to) - toX(from) - 2, height: toY(0) - toY(kmers) };
    append(svg, "rect", { ...box, fill: "#6b7785", class: "bin" }).tip = () => `p from ${from} to ${to}\n${whole(kmers)} k-mers`;
  });
  append(svg, "path", { d: `M0 ${toY(data.tested / bins.length)}H${x.size}`, stroke: INK, "stroke-dasharray": "6 4" });
  fit(svg);
}

function listSequences() {
  if (contigs.length === 0) return;
  const details = append(byId("sequences"), "details");
  append(details, "summary", {}, "Their sequences, to search a database with");
  const fasta = contigs.map(({ name, sequence }) => `>${name}\n${sequence}\n`).join("");
  append(details, "textarea", { readonly: "", rows: 12, "aria-label": "The contigs as FASTA" }, fasta);
}

const sizes = groups.map((group) => datasets.filter((dataset) => dataset.group === group).length);
const covariates = data.covariates.map((name) => name.replace(/=(\w+)$/, " (a $1)")).join(", ");
byId("title").textContent = `What differs between ${groups[0]} and ${groups[1]}`;
byId("about").textContent = [
  `${sizes[0]} samples against ${sizes[1]}, by ${data.by}${covariates ? `, adjusted for ${covariates}` : ""}.`,
  `Of ${whole(data.tested)} ${datasets[0].k}-mers that are frequent in two samples or more, ${whole(data.hits)} differ at a false discovery rate of ${data.fdr}.`,
  ...data.notes,
  `Made by spriss ${data.version}.`,
].join(" ");
byId("shown").textContent = contigs.length === 0 ? "There are none, since no k-mer is a hit."
  : `${contigs.length < data.contig_count ? `The first ${contigs.length} of ${whole(data.contig_count)}. ` : ""}Each point is a sample.`;
document.querySelector("[data-save=contigs]").hidden = contigs.length === 0;
drawVolcano();
drawContigs();
listSequences();
drawHistogram();
fillTable("samples", datasets, colourOf, {
  Sample: (d) => d.name,
  Group: (d) => d.group,
  Reads: (d) => (d.reads > 0 ? whole(d.reads) : "unknown"),
  "K-mer positions": (d) => whole(d.kmers),
  "Threshold (count)": (d) => whole(d.min_count),
  "Frequent candidates": (d) => whole(d.reported),
  "Size factor": (d) => d.size_factor.toFixed(3),
});
