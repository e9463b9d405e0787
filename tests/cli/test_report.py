"""The report, in headless Chromium with no network."""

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
from support import run, simulate, spriss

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


def look_at(page):
    listener = (
        "<head><script>const errors = []; addEventListener('error', (event) => errors.push(event.message));</script>"
    )
    Path("probe.html").write_text(page.replace("<head>", listener, 1).replace("</body>", PROBE))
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
