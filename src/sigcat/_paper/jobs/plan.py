"""What a config asks for: which sets run which experiments, with which settings, into which files.

A job's parameters are only what its result depends on, because Snakemake reruns it when they change.
"""

from collections.abc import Iterable
from pathlib import Path

from sigcat._paper.config import Config, ConfigError, chosen_datasets
from sigcat._paper.data.snapshot import SNAPSHOT, is_available
from sigcat._paper.jobs.source_files import digest, script_files, source_files
from sigcat._paper.methods import METHODS

NOT_PART_OF_RECIPE = ("abbreviation", "chunks", "k_max")


def code_of(*modules: str, script: Path | None = None, data: Iterable[str] = ()) -> str:
    """A digest of a script and of modules in `sigcat._paper`, with all they import, and of files there."""
    sources = source_files(*(f"sigcat._paper.{module}" for module in modules))
    data_files = sorted(file for pattern in data for file in Path(__file__).parents[1].glob(pattern))
    return digest([*(script_files(script) if script else []), *sources, *data_files])


class Plan:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.results = Path(config["results"]).expanduser().as_posix()
        self.entries = chosen_datasets(config)
        self.available = [
            name for name, entry in self.entries.items() if is_available(name, entry, config["source"])
        ]
        if not self.available:
            raise ConfigError([f"source: {self.left_out_notice}"])

    @property
    def left_out_notice(self) -> str | None:
        left_out = ", ".join(name for name in self.entries if name not in self.available)
        return (
            f"Not in the bundled snapshot, so left out: {left_out}. Use --config source=uci."
            if left_out
            else None
        )

    @property
    def config_in_use(self) -> Config:
        return self.config | {"datasets": self.entries}

    def kind(self, name: str) -> str:
        return self.entries[name].get("kind", "categorical")

    def is_labelled(self, name: str) -> bool:
        return "label" in self.entries[name]

    def k_max(self, name: str) -> int:
        return self.entries[name].get("k_max", self.config["cluster_number"]["k_max"])

    def design(self, experiment: str) -> dict[str, int]:
        return {key: self.config[experiment][key] for key in ("observed_runs", "groups", "tables")}

    def recipe(self, name: str) -> Config:
        return {key: value for key, value in self.entries[name].items() if key not in NOT_PART_OF_RECIPE}

    def source(self, name: str) -> str | None:
        """The config's `source`, for the sets that it applies to."""
        return self.config["source"] if "originals" in self.entries[name] else None

    def local_digest(self, name: str) -> str | None:
        """Inputs go by dates, so Snakemake would miss a data file that was replaced by an older one."""
        entry = self.entries[name]
        return digest([Path(entry["path"]).expanduser()]) if "path" in entry else None

    def preparing_code(self, name: str, script: Path) -> str:
        """What can change a prepared table. How the bytes were downloaded cannot."""
        unused = ["sigcat._paper.data.downloads"]
        if "originals" in self.entries[name]:
            unused.append("sigcat._reading")
        if self.source(name) == "bundled":
            unused.append("sigcat._paper.data.uci_api")
        code = [script, *source_files("sigcat._paper.data.sources", without=unused)]
        return digest([*code, SNAPSHOT] if self.source(name) == "bundled" else code)

    @property
    def method_modules(self) -> list[str]:
        """Methods are imported by name, so following imports does not find them."""
        return [f"baselines.{METHODS[name].function.split(':')[0]}" for name in self.config["methods"]]

    def estimate_file(self, name: str) -> list[str]:
        """Where a set with no label gets its K from."""
        return [] if self.is_labelled(name) else self.run_files(name)["defaults"]

    def dataset_file(self, name: str) -> str:
        return f"{self.results}/data/{name}.npz"

    def run_files(self, name: str) -> dict[str, list[str]]:
        """A set's stored runs, by experiment."""
        folder = f"{self.results}/runs/{name}"
        if self.kind(name) == "numerical":
            return {"numerical": [f"{folder}/numerical.csv"]}
        whole = ["defaults", "performance", "identity"] if self.is_labelled(name) else ["defaults"]
        chunks = (self.config | self.entries[name])["chunks"]
        return {experiment: [f"{folder}/{experiment}.csv"] for experiment in whole} | {
            experiment: [f"{folder}/{experiment}.{chunk}-of-{chunks}.csv" for chunk in range(1, chunks + 1)]
            for experiment in ("pvalues", "cluster_number")
        }

    def all_run_files(self) -> list[str]:
        return [path for name in self.available for paths in self.run_files(name).values() for path in paths]
