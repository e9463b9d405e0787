"""Counts as many reads as the paper's datasets have, straight from the simulator through a pipe."""

import subprocess

import harness


def main() -> None:
    parser = harness.option_parser(__doc__)
    parser.add_argument("--reads", type=int, default=120_000_000, help="to simulate")
    parser.add_argument("--memory", default="16G", help="for spriss")
    settings = parser.parse_args()
    harness.enter_scratch(settings)
    rows = []
    for theta in (2.5e-8, 1e-7):
        words = [
            "--theta",
            theta,
            "-t",
            settings.threads,
            "--memory",
            settings.memory,
            "-o",
            "out.kff",
            "--summary",
            "s.json",
        ]
        with subprocess.Popen(harness.simulator(reads=settings.reads), stdout=subprocess.PIPE) as source:
            timing = harness.timed([harness.SPRISS, "count", "-", *words], source.stdout)
        summary = harness.read_json("s.json")
        rows.append(
            {
                "theta": theta,
                "Sampled": f"{summary['sampled_reads'] / summary['reads']:.1%}",
                "Reported": f"{summary['reported']:,}",
                "Seconds": f"{timing.seconds:.0f}",
                "Of which reading": f"{summary['seconds']['scan']:.0f}",
                "Peak MB": f"{timing.megabytes:.0f}",
            }
        )
    harness.print_table(rows)
    harness.save(settings, "paper-size", rows)


if __name__ == "__main__":
    main()
