"""The reports, in headless Chromium with no network."""

import csv
import html
import json
import re
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
import skbio
from genomes import write_reads
from noisy import mutated
from scipy.cluster import hierarchy
from studies import analysed_study, read_table
from support import dna, fasta, run, simulate, spriss, summary_of

HOSTILE = "</script><img src=x onerror=fail()>"

# Points at a cell, switches the distance and saves both figures, and leaves what it saw in the page.
PROBE = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const blobs = [];
URL.createObjectURL = (blob) => (blobs.push(blob), "#");
HTMLAnchorElement.prototype.click = () => {};
const hover = () => {
  all(".cell")[1].dispatchEvent(new MouseEvent("mousemove", { bubbles: true }));
  return all("#tip")[0].textContent;
};
const seen = {
  tip: hover(),
  permanova: all("#permanova")[0].textContent,
  cells: all(".cell").length,
  order: all(".cell").slice(0, datasets.length).map((cell) => cell.tip().split("\\n")[1]),
  points: all(".point").map((point) => ["cx", "cy", "fill"].map((name) => point.getAttribute(name))),
  names: all("#datasets td:first-child").map((cell) => cell.textContent),
  fetched: performance.getEntriesByType("resource").length + all("img").length,
};
all("[data-save]").forEach((button) => button.click());
all("#distance")[0].selectedIndex = 2;
all("#distance")[0].dispatchEvent(new Event("change"));
seen.jaccardTip = hover();
Promise.all(blobs.map((blob) => blob.text())).then((saved) => {
  document.body.textContent = JSON.stringify({ ...seen, saved, errors });
});
</script>"""


ASSEMBLY_PROBE = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const box = all(".area")[0].getBoundingClientRect();
all(".area")[0].dispatchEvent(new MouseEvent("mousemove", { bubbles: true, clientX: box.left + 0.9 * box.width }));
all("#contigs button")[0].click();
const text = all("textarea")[0];
document.body.textContent = JSON.stringify({
  tip: all("#tip")[0].textContent,
  titles: all("h3").map((title) => title.textContent),
  sequences: all("textarea").map((area) => area.value),
  selected: text.value.slice(text.selectionStart, text.selectionEnd),
  widths: all(".share").map((part) => Number(part.getAttribute("width"))),
  profiles: all(".profile").length,
  fetched: performance.getEntriesByType("resource").length + all("img").length,
  errors,
});
</script>"""


GROUPS_PROBE = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const kmersIn = (selector) =>
  all(selector).map((one) => Number(one.tip().match(/([\\d,]+) k-mer/)[1].replaceAll(",", "")));
document.body.textContent = JSON.stringify({
  title: all("h1")[0].textContent,
  hits: kmersIn(".hit"),
  others: kmersIn(".other"),
  bins: kmersIn(".bin"),
  samples: all(".sample").map((point) => point.tip().split("\\n")),
  warnings: all(".warning").map((warning) => warning.textContent),
  fasta: all("textarea").map((area) => area.value),
  fetched: performance.getEntriesByType("resource").length + all("img").length,
  errors,
});
</script>"""


SCREENING_PROBE = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
document.body.textContent = JSON.stringify({
  points: all(".point").map((point) => [...point.tip().split("\\n"), Number(point.getAttribute("cx"))]),
  rows: all("#findings tr").slice(1).map((row) => [...row.children].slice(0, 4).map((cell) => cell.textContent)),
  fetched: performance.getEntriesByType("resource").length + all("img").length,
  errors,
});
</script>"""


PROFILE_PROBE = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const rowsOf = (id) => all(`#${id} tr`).slice(1).map((row) => [...row.children].map((cell) => cell.textContent));
document.body.textContent = JSON.stringify({
  tips: all(".area").map((area) => area.tip(area.getBoundingClientRect().left + 0.4 * area.getBBox().width)),
  figures: Object.fromEntries(rowsOf("figures")),
  contigs: rowsOf("contigs"),
  curves: [".seen", ".model", ".layer"].map((selector) => all(selector).length),
  broken: all("svg *").filter((node) => /NaN|Infinity/.test(node.outerHTML)).length,
  fetched: performance.getEntriesByType("resource").length + all("img").length,
  errors,
});
</script>"""


def look_at(page, probe=PROBE):
    listener = (
        "<head><script>const errors = []; addEventListener('error', (event) => errors.push(event.message));</script>"
    )
    Path("probe.html").write_text(page.replace("<head>", listener, 1).replace("</body>", probe))
    flags = [
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--user-data-dir=profile",
        "--disable-background-networking",
    ]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND", "--virtual-time-budget=20000", "--dump-dom"]
    dom = run("chromium", *flags, Path("probe.html").resolve().as_uri()).stdout.decode()
    return json.loads(html.unescape(re.search(r"<body>(\{.*\})\s*</body>", dom, re.DOTALL)[1]))


@pytest.mark.parametrize("size", [2, 3, 100])
def test_the_report_shows_the_comparison(size):
    names = [HOSTILE, *(f"site {i}" for i in range(1, size))]
    with Path("sheet.csv").open("w") as sheet:
        rows = [
            (name, simulate(f"{i}.fq", reads=400, seed=i, drift=2, pieces=6, piece_length=400), f"g{i % 2}")
            for i, name in enumerate(names)
        ]
        csv.writer(sheet).writerows([("sample", "fastq_1", "group"), *rows])
    spriss("compare", "--samples", "sheet.csv", "-o", "out", *(["--by", "group"] if size > 2 else []))
    seen = look_at(Path("out/report.html").read_text())
    assert (seen["errors"], seen["fetched"], seen["cells"], seen["names"]) == ([], 0, size * size, names)

    for tip, name in [(seen["jaccardTip"], "jaccard"), (seen["tip"], "bray-curtis")]:
        matrix = skbio.DistanceMatrix.read(f"out/{name}.tsv")
        first, second, value = tip.split("\n")
        assert float(value) == pytest.approx(matrix[first, second], abs=1e-4)
    assert seen["order"] == [
        names[i] for i in hierarchy.leaves_list(hierarchy.linkage(matrix.condensed_form(), "average"))
    ]

    if size > 2:
        assert f"explain {read_table('out/permanova.tsv').R2[0]:.1%} of the variation" in seen["permanova"]
    colours = [point[2] for point in seen["points"]]
    assert colours[0] != colours[1]
    assert colours == [colours[i % 2] for i in range(size)]
    places = np.array([point[:2] for point in seen["points"]], float)
    expected = skbio.stats.ordination.pcoa(matrix).samples.to_numpy()
    for axis in range(min(2, size - 1)):
        assert abs(np.corrcoef(places[:, axis], expected[:, axis])[0, 1]) == pytest.approx(1, abs=1e-4)
    assert [ET.fromstring(svg).tag for svg in seen["saved"]] == ["{http://www.w3.org/2000/svg}svg"] * 2


def test_the_report_shows_the_contigs():
    line, hostile = dna(430, 1), HOSTILE.replace(" ", "/")
    Path("reads.fa").write_text(fasta([line] * 10 + [line[200:]] * 10 + ["TTAGGG" * 20] * 20 + [dna(530, 2)]))
    Path("known.fa").write_text(f">{hostile}\n{line}\n")
    words = ["assemble", "reads.fa", "--exact", "--min-count", 2, "--known", "known.fa", "--report", "page.html"]
    spriss(*words)
    page = Path("page.html").read_text()
    seen = look_at(page, ASSEMBLY_PROBE)
    assert (seen["errors"], seen["fetched"], seen["profiles"]) == ([], 0, 2)
    assert seen["titles"] == [f"contig_1: {hostile}", "contig_2: telomere_TTAGGG"]
    assert (seen["sequences"], seen["selected"]) == ([line, "AGGGTT"], line)
    assert seen["tip"].endswith("\ncount 20")
    assert np.array(seen["widths"]) / sum(seen["widths"]) == pytest.approx(np.array([6000, 1800, 500]) / 8300)
    spriss(*words, "--threads", 1)
    assert Path("page.html").read_text() == page


def test_the_report_pools_the_cells_of_a_large_study():
    for i in range(400):
        Path(f"{i}.fa").write_text(fasta([dna(50, i % 2)] * (1 + i // 2 % 2)))
    spriss("compare", *(f"{i}.fa" for i in range(400)), "--exact", "-o", "out")
    seen = look_at(Path("out/report.html").read_text())
    assert (seen["errors"], seen["cells"], len(seen["points"])) == ([], 200 * 200, 400)
    assert seen["order"][-1].count(", ") == 1
    assert seen["tip"].endswith("\n0.0000")


@pytest.mark.parametrize("threshold", [1, 100000])
def test_the_report_shows_the_group_test(threshold):
    matrix = analysed_study()
    sheet = read_table("sheet.tsv").replace({"tame": HOSTILE}).assign(lab="ours")
    sheet.to_csv("sheet.tsv", sep="\t", index=False)
    words = ["diff", "--samples", "sheet.tsv", "--by", "group", "--covariate", "lab", "--min-count", threshold]
    spriss(*words, "--fdr", 1, "-o", "all.tsv")
    spriss(*words, "-o", "hits.tsv", "--report", "page.html")
    seen, hits, tested = (
        look_at(Path("page.html").read_text(), GROUPS_PROBE),
        read_table("hits.tsv"),
        read_table("all.tsv"),
    )
    assert (seen["errors"], seen["fetched"], seen["title"]) == ([], 0, f"What differs between wild and {HOSTILE}")
    assert "'lab' is the same in every sample" in seen["warnings"][0]
    assert (sum(seen["hits"]), sum(seen["others"])) == (len(hits), len(tested) - len(hits))
    assert seen["bins"] == list(np.histogram(tested.p.astype(float), 20, (0, 1))[0])
    assert len(seen["samples"]) == 13 * len(hits)
    if threshold == 1:
        first = hits[hits.contig == "contig_1"].iloc[0]
        assert seen["fasta"][0].startswith(f">contig_1\n{first.kmer}\n")
        assert [sample[0] for sample in seen["samples"][:13]] == list(matrix)
        wild = [float(count) for _, group, count in seen["samples"][:13] if group == "wild"]
        assert np.mean(wild) == pytest.approx(first.mean_wild, rel=0.01)


def test_the_report_shows_the_screen():
    line, hostile = dna(130, 1), HOSTILE.replace(" ", "/")
    Path("refs.fa").write_text(f">absent\n{dna(100, 2)}\n>{hostile}\n{line}\n")
    Path("a.fa").write_text(fasta([line] + [dna(130, 3)] * 99))
    Path("b.fa").write_text(fasta([line] + [dna(130, 3)] * 9))
    Path("sheet.csv").write_text(f"sample,fastq_1\n{HOSTILE},a.fa\nb,b.fa\n")
    spriss("screen", "--references", "refs.fa", "--samples", "sheet.csv", "--report", "page.html")
    seen = look_at(Path("page.html").read_text(), SCREENING_PROBE)
    assert (seen["errors"], seen["fetched"]) == ([], 0)
    assert seen["rows"] == [[hostile, "b", "10%", "100%"], [hostile, HOSTILE, "1%", "100%"]]
    first, second, *absent = seen["points"]
    assert (first[:3], second[:3]) == ([HOSTILE, hostile, "1%"], ["b", hostile, "10%"])
    assert second[3] > first[3] > absent[0][3] == absent[1][3] == 0


def test_the_report_shows_the_profile():
    rng, genome, hostile = np.random.default_rng(1), dna(50_000, 1), HOSTILE.replace(" ", "/")
    write_reads(rng, [genome, mutated(rng, genome, 0.01)], 40)
    Path("assembly.fa").write_text(f">{hostile}\n{mutated(rng, genome, 0.001)}\n")
    summary = summary_of(
        "profile", "reads.fa", "--assembly", "assembly.fa", "--histogram", "h.txt", "--report", "page.html"
    )
    seen = look_at(Path("page.html").read_text(), PROFILE_PROBE)
    assert (seen["errors"], seen["fetched"], seen["broken"], seen["curves"]) == ([], 0, 0, [2, 2, 6])
    assert seen["figures"]["Haploid size"] == f"{summary['genome_size']:,} bases"
    assert seen["contigs"] == [[hostile, f"{summary['qv']:.1f}", "50,000", f"{summary['assembly']['unsupported']:,}"]]
    count, kmers, model = (int(number.replace(",", "")) for number in re.findall(r"[\d,]+", seen["tips"][0]))
    assert count == pytest.approx(2 * summary["coverage"], abs=2)
    assert f"\n{count}\t{kmers}\n" in Path("h.txt").read_text()
    assert model == pytest.approx(kmers, rel=0.2)
    assert sum(int(line.split(": ")[1].replace(",", "")) for line in seen["tips"][2].split("\n")[1:]) == kmers

    Path("empty.fa").touch()
    for path in ("assembly.fa", "empty.fa"):
        spriss("profile", path, "--report", "page.html")
        seen = look_at(Path("page.html").read_text(), PROFILE_PROBE)
        assert (seen["errors"], seen["broken"], seen["figures"], seen["curves"][1:]) == ([], 0, {}, [0, 0])
