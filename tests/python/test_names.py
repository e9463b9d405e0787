"""The module's keywords are the program's options."""

import inspect

import pytest
import support

import spriss
from spriss import _options

# The program has these as its operands, or as files that the module's results save themselves.
OUTPUTS = {"output", "output2", "format", "summary", "report", "quiet", "histogram_max", "no_rows", "bounds"}
OUTPUTS |= {"multiqc", "contig_qv", "unsupported", "contigs", "distance", "dry_run", "histogram", "matrix"}
OPERANDS = {"paths", "source", "kmers", "datasets", "first", "second", "operation", "results", "options", "progress"}
RENAMED = {"no_canonical": "canonical", "exact": "mode", "verify": "mode", "no_verify": "mode"}
RENAMED |= {"covariate": "covariates"}


@pytest.mark.parametrize(
    ("command", "functions", "keywords", "only_in_python"),
    [
        ("count", [spriss.count], _options.Options, set()),
        ("assemble", [spriss.assemble], _options.Options, {"only"}),
        ("filter", [spriss.filter], _options.FilterOptions, {"device"}),
        ("screen", [spriss.screen], _options.ScreenOptions, set()),
        ("profile", [spriss.profile], _options.ProfileOptions, set()),
        ("combine", [spriss.combine], _options.CombineOptions, {"device"}),
        ("compare", [spriss.compare], _options.StudyOptions, set()),
        ("diff", [spriss.diff, spriss.diff_groups], _options.StudyOptions, set()),
    ],
)
def test_each_option_has_its_keyword_and_each_keyword_its_option(command, functions, keywords, only_in_python):
    options = {option[2:].replace("-", "_") for option in support.options_of(command)}
    options = {RENAMED.get(name, name) for name in options}
    if "\n  -k N" in support.spriss(command, "--help").decode():
        options.add("k")
    names = {*keywords.__annotations__, *(name for one in functions for name in inspect.signature(one).parameters)}
    assert names - OPERANDS - OUTPUTS - only_in_python == options - OUTPUTS
