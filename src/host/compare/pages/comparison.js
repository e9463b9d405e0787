const { datasets } = data;
const DISTANCES = ["Bray-Curtis on counts", "Bray-Curtis on frequencies", "Jaccard"];
const groups = [...new Set(datasets.map((dataset) => dataset.group))].filter(Boolean);

function groupColour(group) {
  const index = groups.indexOf(group);
  if (index < 0) return groups.length > 0 ? "#9aa5b1" : PALETTE[0];
  return PALETTE[index] ?? `hsl(${(index * 137.5) % 360}, 55%, 45%)`;
}

const drawGroupKey = (svg, x, y) => drawKey(svg, x, y, groups.map((group) => [shorten(group), groupColour(group)]));

// From 0, the most alike, to 1.
function shade(share) {
  const stops = [[8, 48, 107], [33, 113, 181], [107, 174, 214], [198, 219, 239], [247, 251, 255]];
  const place = Math.min(Math.max(share, 0), 1) * (stops.length - 1);
  const low = Math.min(Math.floor(place), stops.length - 2);
  return `rgb(${stops[low].map((value, i) => Math.round(value + (place - low) * (stops[low + 1][i] - value)))})`;
}

function drawDendrogram(svg, merges, order, cell, right) {
  const tallest = Math.max(...merges.map((merge) => merge[2])) || 1;
  const nodes = datasets.map((_, i) => ({ x: right, y: (order.indexOf(i) + 0.5) * cell }));
  let path = "";
  for (const [first, second, distance] of merges) {
    const [a, b, x] = [nodes[first], nodes[second], right - (110 * distance) / tallest];
    path += `M${a.x} ${a.y}H${x}V${b.y}H${b.x}`;
    nodes.push({ x, y: (a.y + b.y) / 2 });
  }
  append(svg, "path", { d: path, fill: "none", stroke: INK, "stroke-width": Math.min(1, cell), class: "dendrogram" });
}

function drawScale(svg, least, most, title) {
  const steps = 50;
  for (let i = 0; i < steps; i++) {
    append(svg, "rect", { x: 3.6 * i, y: -44, width: 4.6, height: 12, fill: shade(i / (steps - 1)) });
  }
  append(svg, "text", { x: 0, y: -52 }, title);
  append(svg, "text", { x: 0, y: -17 }, least.toFixed(3));
  append(svg, "text", { x: 180, y: -17, "text-anchor": "end" }, most.toFixed(3));
}

// The matrix is in the order of the tree. In a large study, each of its rows pools several datasets.
function drawHeatmap({ matrix, merges, order, pooled }, title) {
  const svg = newFigure("heatmap");
  const cell = pooled > 1 ? 3 : Math.max(8, Math.min(72, Math.floor(800 / order.length)));
  const side = cell * matrix.length;
  const values = matrix.flatMap((row, i) => row.slice(0, i));
  const most = values.reduce((a, b) => Math.max(a, b));
  const smallest = values.reduce((a, b) => Math.min(a, b));
  // Colours span the distances between datasets, unless that would blow up a trifling difference.
  const least = order.length < 8 || most - smallest < 0.05 ? 0 : smallest;
  const share = (value) => (value - least) / (most - least || 1);
  const namesOf = (row) => order.slice(row * pooled, (row + 1) * pooled).map((i) => datasets[i].name).join(", ");

  const cells = append(svg, "g", { "shape-rendering": "crispEdges" });
  const labels = append(svg, "g", { "font-size": Math.min(13, cell), "dominant-baseline": "central" });
  matrix.forEach((distances, row) => {
    distances.forEach((value, column) => {
      const [x, y] = [column * cell, row * cell];
      const rect = append(cells, "rect", { x, y, width: cell, height: cell, fill: shade(share(value)), class: "cell" });
      rect.tip = () => `${namesOf(row)}\n${namesOf(column)}\n${value.toFixed(4)}`;
      if (cell < 44) return;
      const style = { "text-anchor": "middle", "pointer-events": "none", fill: share(value) < 0.4 ? "#fff" : INK };
      append(labels, "text", { x: x + cell / 2, y: y + cell / 2, ...style }, value.toFixed(3));
    });
    if (pooled > 1) return;
    const [middle, name] = [(row + 0.5) * cell, shorten(namesOf(row))];
    append(labels, "text", { x: side + 6, y: middle }, name);
    append(labels, "text", { transform: `translate(${middle} ${side + 6}) rotate(90)` }, name);
  });
  const height = cell / pooled;
  if (groups.length > 0) {
    order.forEach((i, row) => append(cells, "rect", { x: -14, y: row * height, width: 10, height, fill: groupColour(datasets[i].group) }));
  }
  if (pooled > 1) append(svg, "text", { y: side + 20 }, `Each cell is the mean over ${pooled} by ${pooled} datasets.`);
  append(svg, "rect", { width: side, height: side, fill: "none", stroke: "#c5ced6" });
  drawDendrogram(svg, merges, order, height, groups.length > 0 ? -18 : -4);
  const labelBox = labels.getBBox();
  drawGroupKey(svg, Math.max(labelBox.x + labelBox.width, side, 180) + 24, 12);
  drawScale(svg, least, most, title);
  fit(svg);
}

function drawOrdination(distance, title) {
  const svg = newFigure("ordination");
  const [width, height] = [720, 480];
  const axes = [0, 1].map((i) => distance.axes[i] ?? { share: 0, values: datasets.map(() => 0) });
  const ranges = axes.map(({ values }) => [Math.min(...values), Math.max(...values)]);
  const scale = Math.min(...[width - 160, height - 80].map((room, i) => room / (ranges[i][1] - ranges[i][0] || 1e-3)));
  const [across, up] = [width, height].map((size, i) => {
    const [middle, title] = [(ranges[i][0] + ranges[i][1]) / 2, `Axis ${i + 1} (${(100 * axes[i].share).toFixed(1)}%)`];
    return { low: middle - size / 2 / scale, high: middle + size / 2 / scale, size, title };
  });
  const { toX, toY } = drawAxes(svg, across, up);
  append(svg, "text", { y: -10 }, title);

  const placed = [];
  const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  datasets.forEach((dataset, i) => {
    const [x, y] = [toX(axes[0].values[i]), toY(axes[1].values[i])];
    const style = { fill: groupColour(dataset.group), "fill-opacity": 0.85, stroke: "#fff", class: "point" };
    append(svg, "circle", { cx: x, cy: y, r: datasets.length > 40 ? 5 : 7, ...style }).tip = () =>
      [dataset.name, dataset.group].filter(Boolean).join("\n");
    if (datasets.length > 20) return;
    const label = append(svg, "text", { x, y: y - 12, "text-anchor": "middle", "pointer-events": "none" }, shorten(dataset.name));
    if (placed.some((box) => overlap(box, label.getBBox()))) label.setAttribute("y", y + 22);
    if (placed.some((box) => overlap(box, label.getBBox()))) label.remove();
    else placed.push(label.getBBox());
  });
  drawGroupKey(svg, width + 24, 12);
  fit(svg);
}

function listDatasets() {
  const about = (d, value) => (d.skimmed ? "about " : "") + whole(value);
  fillTable("datasets", datasets, groupColour, {
    Dataset: (d) => d.name,
    Group: (d) => d.group,
    Counts: (d) => (d.skimmed ? "skimmed" : d.mode),
    Reads: (d) => (d.reads > 0 || d.kmers === 0 ? about(d, d.reads) : "unknown"),
    Sampled: (d) => (d.mode === "exact" ? "all" : `${((100 * d.sampled_reads) / d.reads).toFixed(1)}%`),
    "K-mer positions": (d) => about(d, d.kmers),
    "Threshold (count)": (d) => whole(d.min_count),
    "Frequent k-mers": (d) => whole(d.reported),
    "Positions in them": (d) => (d.frequent_share === undefined ? "" : `${(100 * d.frequent_share).toPrecision(3)}%`),
  });
}

// JSON has no infinity, which F is when the datasets of each group are the same.
function describePermanova({ F, R2, p, permutations }) {
  if (R2 === null) return "PERMANOVA has nothing to test, since all distances are 0.";
  const numbers = `F = ${F === null ? "∞" : F.toPrecision(3)}, p = ${Number(p.toPrecision(3))}`;
  return `PERMANOVA: the groups explain ${(100 * R2).toFixed(1)}% of the variation (${numbers}, from ${whole(permutations)} permutations).`;
}

function draw() {
  const index = byId("distance").selectedIndex;
  if (data.permanova.length > 0) byId("permanova").textContent = describePermanova(data.permanova[index]);
  drawHeatmap(data.distances[index], DISTANCES[index]);
  drawOrdination(data.distances[index], DISTANCES[index]);
}

byId("about").textContent = `${datasets.length} datasets, ${datasets[0].canonical ? "canonical " : ""}${datasets[0].k}-mers. Made by spriss ${data.version}.`;
for (const title of DISTANCES) append(byId("distance"), "option", {}, title);
byId("distance").selectedIndex = data.shown;
byId("distance").addEventListener("change", draw);
listDatasets();
draw();
