const { summary, contigs } = data;
const WIDTH = 980;
const LEADERS = PALETTE.length - 1;
const percent = (share) => `${Number((100 * share).toPrecision(3))}%`;
const colourOf = (index) => (index < LEADERS ? PALETTE[index] : "#6b7785");
const sizeOf = (contig) => `${whole(contig.length)} base${contig.length === 1 ? "" : "s"}${contig.circular ? ", circular" : ""}`;

function drawShares() {
  const svg = newFigure("shares");
  const parts = contigs.slice(0, LEADERS).map((contig, i) => ({
    name: contig.name,
    detail: [sizeOf(contig), contig.known].filter(Boolean).join(": "),
    share: contig.share,
    fill: colourOf(i),
  }));
  const others = data.contig_count - parts.length;
  const leading = parts.reduce((sum, part) => sum + part.share, 0);
  if (others > 0) parts.push({ name: `${whole(others)} more`, share: data.assembled - leading, fill: colourOf(LEADERS) });
  if (data.passed_over > 0) parts.push({ name: "Errors", detail: `${whole(data.dropped_contigs)} tips and bubbles, dropped`, share: data.passed_over, fill: "#aab4be" });
  // Estimates can add up to a little more than the whole.
  const frequent = data.assembled + data.passed_over;
  const longest = Math.max(...parts.map((part) => part.share));
  const rest = { name: "Not frequent", detail: "", share: Math.max(0, 1 - frequent), fill: "#e8ecf0" };

  let x = 0;
  [...parts, rest].forEach((part, row) => {
    const [width, y] = [(WIDTH * part.share) / Math.max(1, frequent), 66 + 22 * row];
    append(svg, "rect", { x, width, height: 36, fill: part.fill, class: "share" }).tip = () => `${part.name}\n${percent(part.share)}`;
    x += width;
    append(svg, "text", { y }, part.name);
    append(svg, "text", { x: 170, y, "text-anchor": "end" }, percent(part.share));
    const bar = part === rest ? 12 : Math.max(1, (300 * part.share) / longest);
    append(svg, "rect", { x: 182, y: y - 11, width: bar, height: 12, fill: part.fill });
    append(svg, "text", { x: 190 + bar, y, fill: "#4a5866" }, part.detail ?? "");
  });
  append(svg, "rect", { width: WIDTH, height: 36, fill: "none", stroke: "#c5ced6" });
  fit(svg);
}

// A point of a profile is the mean count of a stretch of k-mers.
function drawProfile(parent, contig, fill) {
  const [height, { profile, kmers }] = [64, contig];
  const top = Math.max(...profile);
  const frame = { width: WIDTH + 60, height: height + 28, viewBox: `-60 -8 ${WIDTH + 60} ${height + 28}` };
  const svg = append(parent, "svg", { ...frame, "font-size": 12, fill: INK, role: "img", "aria-label": `Counts along ${contig.name}` });
  const steps = profile.map((count, i) => `V${(height * (1 - count / top)).toFixed(1)}H${((WIDTH * (i + 1)) / profile.length).toFixed(1)}`);
  append(svg, "path", { d: `M0 ${height}${steps.join("")}V${height}Z`, fill, class: "profile" });
  const area = append(svg, "rect", { width: WIDTH, height, fill: "transparent", class: "area" });
  area.tip = (clientX) => {
    const box = area.getBoundingClientRect();
    const i = Math.min(profile.length - 1, Math.max(0, Math.floor(((clientX - box.left) / box.width) * profile.length)));
    return `base ${whole(Math.floor((i * kmers) / profile.length) + 1)}\ncount ${whole(profile[i])}`;
  };
  append(svg, "text", { x: -6, y: 4, "text-anchor": "end" }, top.toLocaleString("en-US", { notation: "compact" }));
  append(svg, "text", { x: -6, y: height, "text-anchor": "end" }, "0");
  append(svg, "text", { y: height + 15 }, "1");
  append(svg, "text", { x: WIDTH, y: height + 15, "text-anchor": "end" }, whole(kmers));
}

function addContig(contig, index) {
  const section = append(byId("contigs"), "section");
  const header = append(section, "header");
  append(header, "h3", {}, [contig.name, contig.known].filter(Boolean).join(": "));
  append(header, "span", {}, `${percent(contig.share)} of the k-mers; ${sizeOf(contig)}; mean count ${whole(Math.round(contig.count))}`);
  const button = append(header, "button", {}, "Copy");
  drawProfile(append(section, "div", { class: "figure" }), contig, colourOf(index));
  const text = append(section, "textarea", { readonly: "", rows: contig.length > 130 ? 3 : 1, "aria-label": contig.name }, contig.sequence);
  // A page that is opened from a file may have no clipboard interface.
  button.addEventListener("click", () => {
    text.select();
    button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  });
}

const size = summary.reads > 0 ? `${summary.skimmed ? "About " : ""}${whole(summary.reads)} ${summary.paired ? "pairs" : "reads"}. ` : "";
byId("about").textContent = `${size}${whole(summary.reported)} frequent ${summary.k}-mers, at a threshold of ${whole(summary.min_count)} and with ${summary.mode === "sampled" ? "estimated" : "exact"} counts, make ${whole(data.contig_count)} contigs. ${summary.notes.filter((note) => note.startsWith("No threshold")).join("")} Made by spriss ${data.version}.`;
byId("shown").textContent = `${contigs.length < data.contig_count ? `The first ${contigs.length}; the FASTA file has all. ` : ""}Each figure shows the count of the k-mer that begins at each base. A circle or tandem repeat is given as one unit.`;
drawShares();
contigs.forEach(addContig);
