const { datasets } = data;
const DISTANCES = ["Bray-Curtis on counts", "Bray-Curtis on frequencies", "Jaccard"];
const groups = [...new Set(datasets.map((dataset) => dataset.group))].filter(Boolean);

function groupColour(group) {
  const index = groups.indexOf(group);
  if (index < 0) return groups.length > 0 ? "#9aa5b1" : PALETTE[0];
  return PALETTE[index] ?? `hsl(${(index * 137.5) % 360}, 55%, 45%)`;
}

function drawGroupKey(svg, x, y) {
  groups.forEach((group, i) => {
    append(svg, "circle", { cx: x + 6, cy: y + 20 * i - 4, r: 6, fill: groupColour(group) });
    append(svg, "text", { x: x + 18, y: y + 20 * i }, shorten(group));
  });
}

// From 0, the most alike, to 1.
function shade(share) {
  const stops = [[8, 48, 107], [33, 113, 181], [107, 174, 214], [198, 219, 239], [247, 251, 255]];
  const place = Math.min(Math.max(share, 0), 1) * (stops.length - 1);
  const low = Math.min(Math.floor(place), stops.length - 2);
  return `rgb(${stops[low].map((value, i) => Math.round(value + (place - low) * (stops[low + 1][i] - value)))})`;
}

function leafOrder(merges) {
  const nodes = datasets.map((_, i) => [i]);
  for (const [left, right] of merges) nodes.push([...nodes[left], ...nodes[right]]);
  return nodes.at(-1);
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
  append(svg, "path", { d: path, fill: "none", stroke: INK, class: "dendrogram" });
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

function drawHeatmap({ matrix, merges }, title) {
  const svg = newFigure("heatmap");
  const order = leafOrder(merges);
  const cell = Math.max(8, Math.min(72, Math.floor(800 / order.length)));
  const side = cell * order.length;
  const values = matrix.flatMap((row, i) => row.slice(0, i));
  const most = values.reduce((a, b) => Math.max(a, b));
  const smallest = values.reduce((a, b) => Math.min(a, b));
  // Colours span the distances between datasets, unless that would blow up a trifling difference.
  const least = order.length < 8 || most - smallest < 0.05 ? 0 : smallest;
  const share = (value) => (value - least) / (most - least || 1);

  const cells = append(svg, "g", { "shape-rendering": "crispEdges" });
  const labels = append(svg, "g", { "font-size": Math.min(13, cell), "dominant-baseline": "central" });
  order.forEach((i, row) => {
    order.forEach((j, column) => {
      const [x, y, value] = [column * cell, row * cell, matrix[i][j]];
      const rect = append(cells, "rect", { x, y, width: cell, height: cell, fill: shade(share(value)), class: "cell" });
      rect.tip = () => `${datasets[i].name}\n${datasets[j].name}\n${value.toFixed(4)}`;
      if (cell < 44) return;
      const style = { "text-anchor": "middle", "pointer-events": "none", fill: share(value) < 0.4 ? "#fff" : INK };
      append(labels, "text", { x: x + cell / 2, y: y + cell / 2, ...style }, value.toFixed(3));
    });
    const [middle, name] = [(row + 0.5) * cell, shorten(datasets[i].name)];
    append(labels, "text", { x: side + 6, y: middle }, name);
    append(labels, "text", { transform: `translate(${middle} ${side + 6}) rotate(90)` }, name);
    if (groups.length > 0) {
      append(cells, "rect", { x: -14, y: row * cell, width: 10, height: cell, fill: groupColour(datasets[i].group) });
    }
  });
  append(svg, "rect", { width: side, height: side, fill: "none", stroke: "#c5ced6" });
  drawDendrogram(svg, merges, order, cell, groups.length > 0 ? -18 : -4);
  const labelBox = labels.getBBox();
  drawGroupKey(svg, Math.max(labelBox.x + labelBox.width, 180) + 24, 12);
  drawScale(svg, least, most, title);
  fit(svg);
}

// Classical scaling: the two largest eigenpairs of the centred matrix of −d²/2, by power iteration.
function principalCoordinates(matrix) {
  const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  const squares = matrix.map((row) => row.map((value) => (-value * value) / 2));
  const means = squares.map(mean);
  const grand = mean(means);
  const centred = squares.map((row, i) => row.map((value, j) => value - means[i] - means[j] + grand));
  const total = centred.reduce((sum, row, i) => sum + row[i], 0);
  const axes = [];

  const iterate = (shift) => {
    let vector = matrix.map((_, i) => Math.sin(1 + 7.3 * i * (i + axes.length + 1)));
    for (let step = 0, change = 1; step < 2000 && change > 1e-10; step++) {
      let next = centred.map((row, i) => dot(row, vector) + shift * vector[i]);
      for (const axis of axes) {
        const overlap = dot(next, axis.vector);
        next = next.map((value, i) => value - overlap * axis.vector[i]);
      }
      const length = Math.sqrt(dot(next, next));
      if (length <= 1e-12 * total) return { vector: vector.map(() => 0), value: 0 };
      next = next.map((value) => value / length);
      change = Math.max(...next.map((value, i) => Math.abs(value - vector[i])));
      vector = next;
    }
    return { vector, value: dot(vector, centred.map((row) => dot(row, vector))) };
  };
  while (axes.length < 2) {
    // Bray-Curtis is not Euclidean, so the eigenvalue of largest size can be negative.
    const first = iterate(0);
    axes.push(first.value < 0 ? iterate(-first.value) : first);
  }
  return axes.map(({ vector, value }) => ({
    share: total > 0 ? Math.max(value, 0) / total : 0,
    values: vector.map((entry) => entry * Math.sqrt(Math.max(value, 0))),
  }));
}

function drawOrdination({ matrix }, title) {
  const svg = newFigure("ordination");
  const [width, height] = [720, 480];
  const axes = principalCoordinates(matrix);
  const ranges = axes.map(({ values }) => [Math.min(...values), Math.max(...values)]);
  const scale = Math.min(...[width - 160, height - 80].map((room, i) => room / (ranges[i][1] - ranges[i][0] || 1e-3)));
  const toX = (value) => width / 2 + scale * (value - (ranges[0][0] + ranges[0][1]) / 2);
  const toY = (value) => height / 2 - scale * (value - (ranges[1][0] + ranges[1][1]) / 2);

  const decade = 10 ** Math.floor(Math.log10(70 / scale));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade * scale >= 70);
  for (let i = -20; i <= 20; i++) {
    const [x, y, text] = [toX(i * step), toY(i * step), `${Number((i * step).toPrecision(2))}`];
    if (x > 0 && x < width) {
      append(svg, "path", { d: `M${x} 0V${height}`, stroke: "#e8ecf0" });
      append(svg, "text", { x, y: height + 18, "text-anchor": "middle" }, text);
    }
    if (y > 0 && y < height) {
      append(svg, "path", { d: `M0 ${y}H${width}`, stroke: "#e8ecf0" });
      append(svg, "text", { x: -8, y: y + 4, "text-anchor": "end" }, text);
    }
  }
  append(svg, "rect", { width, height, fill: "none", stroke: "#c5ced6" });
  const axisTitle = (i) => `Axis ${i + 1} (${(100 * axes[i].share).toFixed(1)}%)`;
  append(svg, "text", { x: width / 2, y: height + 42, "text-anchor": "middle" }, axisTitle(0));
  append(svg, "text", { transform: `translate(-58 ${height / 2}) rotate(-90)`, "text-anchor": "middle" }, axisTitle(1));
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

function fillTable() {
  const about = (d, value) => (d.skimmed ? "about " : "") + whole(value);
  const columns = {
    Dataset: (d) => d.name,
    Group: (d) => d.group,
    Counts: (d) => (d.skimmed ? "skimmed" : d.mode),
    Reads: (d) => (d.reads > 0 || d.kmers === 0 ? about(d, d.reads) : "unknown"),
    Sampled: (d) => (d.mode === "exact" ? "all" : `${((100 * d.sampled_reads) / d.reads).toFixed(1)}%`),
    "K-mer positions": (d) => about(d, d.kmers),
    "Threshold (count)": (d) => whole(d.min_count),
    "Frequent k-mers": (d) => whole(d.reported),
    "Positions in them": (d) => (d.frequent_share === undefined ? "" : `${(100 * d.frequent_share).toPrecision(3)}%`),
  };
  const head = append(byId("datasets"), "tr");
  for (const title of Object.keys(columns)) append(head, "th", {}, title);
  for (const dataset of datasets) {
    const row = append(byId("datasets"), "tr");
    for (const value of Object.values(columns)) append(row, "td", {}, value(dataset));
    if (dataset.group) row.cells[1].prepend(append(row.cells[1], "span", { style: `color:${groupColour(dataset.group)}` }, "● "));
  }
}

function draw() {
  const index = byId("distance").selectedIndex;
  drawHeatmap(data.distances[index], DISTANCES[index]);
  drawOrdination(data.distances[index], DISTANCES[index]);
}

byId("about").textContent = `${datasets.length} datasets, ${datasets[0].canonical ? "canonical " : ""}${datasets[0].k}-mers. Made by spriss ${data.version}.`;
for (const title of DISTANCES) append(byId("distance"), "option", {}, title);
byId("distance").selectedIndex = data.shown;
byId("distance").addEventListener("change", draw);
fillTable();
draw();
