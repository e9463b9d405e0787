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
from scipy.cluster import hierarchy
from support import dna, fasta, run, simulate, spriss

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
    spriss("compare", "--samples", "sheet.csv", "-o", "out")
    seen = look_at(Path("out/report.html").read_text())
    assert (seen["errors"], seen["fetched"], seen["cells"], seen["names"]) == ([], 0, size * size, names)

    for tip, name in [(seen["jaccardTip"], "jaccard"), (seen["tip"], "bray-curtis")]:
        matrix = skbio.DistanceMatrix.read(f"out/{name}.tsv")
        first, second, value = tip.split("\n")
        assert float(value) == pytest.approx(matrix[first, second], abs=1e-4)
    assert seen["order"] == [
        names[i] for i in hierarchy.leaves_list(hierarchy.linkage(matrix.condensed_form(), "average"))
    ]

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
