"""Reading the pipeline's config, and refusing a mistaken one with a message that names the key."""

import difflib
from collections import Counter
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from sigcat._paper.methods import METHODS

Config = dict[str, Any]

VERSION = 1
CHECKOUT = Path(__file__).resolve().parents[3]
SCHEMA = "workflow/config.schema.yaml"

# JSON counts 2.0 as an integer, but range() does not.
_Validator = jsonschema.validators.extend(
    jsonschema.Draft202012Validator,
    type_checker=jsonschema.Draft202012Validator.TYPE_CHECKER.redefine(
        "integer", lambda _, value: type(value) is int
    ),
)


class ConfigError(ValueError):
    def __init__(self, problems: Iterable[str]) -> None:
        super().__init__("\n  ".join(["The config has a mistake:", *problems]))


def load_config(checkout: Path = CHECKOUT, **overrides: Any) -> Config:
    """The checkout's `config.yaml`, with top-level keys replaced as `--config` would."""
    config = yaml.safe_load((checkout / "config.yaml").read_text(encoding="utf-8")) | overrides
    check_config(config, checkout)
    return config


def check_config(config: Config, checkout: Path = CHECKOUT) -> None:
    """Raise a ConfigError that lists every mistake."""
    version = config.get("version")
    if isinstance(version, int) and version > VERSION:
        raise ConfigError([f"version: {version} is newer than this sigcat reads ({VERSION}). Update sigcat."])
    schema = yaml.safe_load((checkout / SCHEMA).read_text(encoding="utf-8"))
    errors = _Validator(schema).iter_errors(config)
    problems = sorted({problem for error in errors for problem in _explain(error)})
    # The other checks rely on the shape that the schema has vouched for.
    if problems := problems or [*_method_problems(config), *_dataset_problems(config)]:
        raise ConfigError(problems)


def restore_numbers(config: Config) -> None:
    """Snakemake reads the numbers in `--config "pvalues={groups: 5}"` as text."""
    for key, section in config.items():
        if key != "datasets" and isinstance(section, dict):
            section.update({name: int(text) for name, text in section.items() if str(text).isdecimal()})


def chosen_datasets(config: Config) -> dict[str, Config]:
    """The entries of `datasets` that take part, in the config's order."""
    return {name: entry for name, entry in config["datasets"].items() if name in (config["only"] or [name])}


def _explain(error: jsonschema.ValidationError) -> Iterator[str]:
    path = [str(part) for part in error.absolute_path]
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        for key in error.instance.keys() - known.keys():
            yield f"{'.'.join([*path, str(key)])}: unknown key.{_suggestion(key, known)}"
    elif error.validator == "required":
        for key in set(error.validator_value) - error.instance.keys():
            yield f"{'.'.join([*path, key])}: this key is required."
    else:
        message = error.schema.get("message", "{default}").format(default=error.message, value=error.instance)
        yield f"{'.'.join(path)}: {message}."


def _suggestion(name: object, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(str(name), list(known), n=1)
    return f" Did you mean {close[0]!r}?" if close else f" Choose from: {', '.join(known)}."


def _method_problems(config: Config) -> Iterator[str]:
    for name in config["methods"]:
        if name not in METHODS:
            yield f"methods: there is no method {name!r}.{_suggestion(name, METHODS)}"
        elif (package := METHODS[name].requires) and find_spec(package) is None:
            yield f"methods: {name} needs a package. Run `pip install {package}`, or remove the method."


def _dataset_problems(config: Config) -> Iterator[str]:
    for name in config["only"]:
        if name not in config["datasets"]:
            yield f"only: there is no data set {name!r}.{_suggestion(name, config['datasets'])}"
    chosen = chosen_datasets(config)
    short_names = Counter(entry.get("abbreviation", name) for name, entry in chosen.items())
    for name, entry in chosen.items():
        if "path" in entry and not Path(entry["path"]).expanduser().is_file():
            yield f"datasets.{name}.path: there is no file {entry['path']!r}."
        if short_names[entry.get("abbreviation")] > 1:
            yield f"datasets.{name}.abbreviation: another set is also shown as {entry['abbreviation']!r}."
    mirror = config["mirror"]
    if mirror and not mirror.startswith(("http://", "https://")) and not Path(mirror).expanduser().is_dir():
        yield f"mirror: {mirror!r} is neither a folder nor an http(s) address."
