const [WIDTH, HEIGHT] = [760, 340];
const hasModel = data.genome_size !== null;
const rounded = (value) => whole(Math.round(value));
const percent = (share) => `${(100 * share).toPrecision(3)}%`;
const lineOf = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;

// The errors are cut off, so that the peaks fill the plot.
function drawLinearAxes(svg) {
  const solid = data.linear.filter(([count]) => count > (data.valley ?? 2));
  const high = 1.25 * Math.max(1, ...solid.map(([, seen, model]) => Math.max(seen, model)));
  const x = { low: 0, high: data.linear.at(-1)[0], size: WIDTH, title: "Count" };
  const { toX, toY } = drawAxes(svg, x, { low: 0, high, size: HEIGHT, title: "Distinct k-mers" });
  return { toX, toY: (value) => toY(Math.min(value, high)) };
}

// Lets the pointer read off the nearest point.
function addTips(svg, points, toX, describe) {
  const area = append(svg, "rect", { width: WIDTH, height: HEIGHT, fill: "transparent", class: "area" });
  area.tip = (clientX) => {
    const away = (i) => Math.abs(toX(points[i][0]) - (clientX - area.getBoundingClientRect().left));
    return points.length ? describe(points.reduce((best, _, i) => (away(i) < away(best) ? i : best), 0)) : "";
  };
}

function drawSpectrum(id, points, { toX, toY }, lowest) {
  const svg = byId(id).firstChild;
  const seen = points.map(([count, kmers]) => [toX(count), toY(kmers)]);
  if (seen.length) append(svg, "path", { d: `${lineOf(seen)}V${HEIGHT}H${seen[0][0]}Z`, fill: "#a9d3ee", stroke: PALETTE[0], class: "seen" });
  if (hasModel) {
    const model = points.filter(([, , kmers]) => kmers >= lowest).map(([count, , kmers]) => [toX(count), toY(kmers)]);
    append(svg, "path", { d: lineOf(model), fill: "none", stroke: PALETTE[5], "stroke-width": 2, class: "model" });
  }
  drawKey(svg, WIDTH + 20, 12, [["Observed", PALETTE[0]], ...(hasModel ? [["Model", PALETTE[5]]] : [])]);
  addTips(svg, points, toX, (i) => `count ${rounded(points[i][0])}\n${rounded(points[i][1])} k-mers${hasModel ? `\nmodel ${rounded(points[i][2])}` : ""}`);
  fit(svg);
}

function drawLinear() {
  const svg = newFigure("linear");
  const axes = drawLinearAxes(svg);
  const names = data.ploidy === 2 ? ["heterozygous", "homozygous"] : ["one copy", "two copies"];
  (hasModel ? names : []).forEach((name, i) => {
    const x = axes.toX((i + 1) * data.coverage);
    append(svg, "path", { d: `M${x} 0V${HEIGHT}`, stroke: "#6b7785", "stroke-dasharray": "4 4" });
    append(svg, "text", { x, y: -6, "text-anchor": "middle" }, name);
  });
  drawSpectrum("linear", data.linear, axes, 0);
}

function drawLog() {
  const heights = [1, 10, ...data.log.map(([, kmers]) => kmers).filter(Boolean)].map(Math.log10);
  const x = { low: 0, high: Math.log10(Math.max(10, data.log.at(-1)?.[0] ?? 0)), size: WIDTH, isLog: true, title: "Count" };
  const y = { low: Math.floor(Math.min(...heights)), high: Math.ceil(Math.max(...heights)), size: HEIGHT, isLog: true, title: "Distinct k-mers" };
  const { toX, toY } = drawAxes(newFigure("log"), x, y);
  drawSpectrum("log", data.log, { toX: (count) => toX(Math.log10(count)), toY: (kmers) => toY(Math.max(y.low, Math.min(y.high, Math.log10(kmers)))) }, 10 ** y.low);
}

function drawCopies() {
  const svg = newFigure("copies");
  const { toX, toY } = drawLinearAxes(svg);
  const key = ["Not in the assembly", "1 copy", "2 copies", "3 copies", "4 copies", "5 or more"].map((name, i) => [name, i ? PALETTE[i - 1] : "#6b7785"]);
  let below = data.linear.map(() => 0);
  let absent = 0;
  data.by_copies.forEach((kind, copies) => {
    const above = kind.curve.map(([, kmers], i) => below[i] + kmers);
    const edge = (heights) => heights.map((kmers, i) => [toX(data.linear[i][0]), toY(kmers)]);
    append(svg, "path", { d: `${lineOf([...edge(above), ...edge(below).reverse()])}Z`, fill: key[copies][1], class: "layer" });
    append(svg, "rect", { x: -3, width: 6, y: toY(absent + kind.absent), height: toY(absent) - toY(absent + kind.absent), fill: key[copies][1] });
    [below, absent] = [above, absent + kind.absent];
  });
  drawKey(svg, WIDTH + 20, 12, key);
  addTips(svg, data.linear, toX, (i) => [`count ${rounded(data.linear[i][0])}`, ...key.map(([name], copies) => `${name}: ${rounded(data.by_copies[copies].curve[i][1])}`)].join("\n"));
  fit(svg);
}

const figures = [
  ["Haploid size", "genome_size", (size) => `${rounded(size)} bases`],
  ["Heterozygosity", "heterozygosity", percent],
  ["K-mer coverage of one haplotype", "coverage", (coverage) => coverage.toPrecision(3)],
  ["Error rate of the reads", "error_rate", percent],
  ["Repeated share", "repeated_share", percent],
  ["Fit", "fit", percent],
  ["QV of the assembly", "qv", (qv) => qv.toFixed(1)],
  ["Completeness of the assembly", "completeness", percent],
].filter(([, key]) => data[key] != null);
if (figures.length) {
  fillTable("figures", figures, null, {
    Figure: ([title]) => title,
    Value: ([, key, format]) => format(data[key]),
    ...(data.one_in > 1 && { "Sampling adds, at 95%": ([, key, format]) => (key in data.standard_errors ? `± ${format(2 * data.standard_errors[key])}` : "") }),
  });
}
byId("about").textContent = [
  `${data.name}: the spectrum of ${data.one_in > 1 ? `1 in ${whole(data.one_in)} of its` : "its"} ${data.k}-mers${hasModel ? `, with a ${data.ploidy === 2 ? "diploid" : "haploid"} model` : ""}.`,
  data.assembly ? `The assembly is ${data.assembly.file}. The reads lack the k-mer at ${whole(data.assembly.unsupported)} of its ${whole(data.assembly.kmers)} positions.` : "",
  `Made by spriss ${data.version}.`,
].join(" ");
drawLinear();
drawLog();
if (data.assembly) {
  byId("assembly").hidden = false;
  byId("worst").hidden = !data.contigs.length;
  drawCopies();
  const columns = { Contig: (row) => row.name, QV: (row) => row.qv.toFixed(1), Length: (row) => whole(row.length), "Unsupported k-mers": (row) => whole(row.unsupported) };
  if (data.contigs.length) fillTable("contigs", data.contigs, null, columns);
}
