"""Reading the pipeline's config, and refusing a mistaken one with a message that names the key."""

import difflib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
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
    errors = _Validator(_schema(checkout)).iter_errors(config)
    problems = sorted({problem for error in errors for problem in _explain(error)})
    # The other checks rely on the shape that the schema has vouched for.
    if problems := problems or [*_method_problems(config), *_dataset_problems(config)]:
        raise ConfigError(problems)


def restore_types(config: Config, from_command_line: Config, checkout: Path = CHECKOUT) -> None:
    """Snakemake hands over null, and all that is nested in `--config "pvalues={groups: 5}"`, as text."""
    schema = _schema(checkout)

    def restored(value: Any, rule: Config, is_given: bool, given: Any = None) -> Any:
        if "$ref" in rule:
            rule = schema["$defs"][rule["$ref"].rpartition("/")[2]]
        if isinstance(value, list):
            return [restored(item, rule.get("items", {}), is_given, item) for item in value]
        if not isinstance(value, dict):
            return _scalar(value, rule, is_given)
        given = given if is_given and isinstance(given, dict) else {}
        rules, other = rule.get("properties", {}), rule.get("additionalProperties") or {}
        return {
            restored(key, rule.get("propertyNames", {}), key in given): restored(
                item, rules.get(key, other), key in given, given.get(key)
            )
            for key, item in value.items()
        }

    config.update(restored(config, schema, True, from_command_line))


def _scalar(value: Any, rule: Config, is_from_command_line: bool) -> Any:
    """`value` as a type that `rule` allows. Where that includes text, a file's own choice stands."""
    allowed = rule.get("type", [])
    if "string" in allowed and not is_from_command_line:
        return value
    if isinstance(value, str):
        if "null" in allowed and value in ("null", "~", "None"):
            return None
        for name, number in (("integer", int), ("number", int), ("number", float)):
            with suppress(ValueError):
                # 01 is a name, or a value that is missing, and not the number 1.
                if name in allowed and ("string" not in allowed or str(number(value)) == value):
                    return number(value)
    return str(value) if allowed == "string" and type(value) is int else value


def _schema(checkout: Path) -> Config:
    return yaml.safe_load((checkout / SCHEMA).read_text(encoding="utf-8"))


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
