"""The reference tables and the deployment files say what the code does."""

import re
from pathlib import Path

from pydantic import SecretStr

from antfleet_services.runtime.observability import metrics
from antfleet_services.runtime.settings import Settings

ROOT = Path(__file__).parents[2]
VARIABLES = {f"ANTFLEET_{name.upper()}": field for name, field in Settings.model_fields.items()}
# Read by the library and by `antfleet send`, which know nothing of Settings.
OTHER_VARIABLES = {"ANTFLEET_CACHE_DIR", "ANTFLEET_TOKEN"}


def rows_of(page):
    lines = (ROOT / "docs" / page).read_text().replace("`", "").splitlines()
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]
    return {row[0]: row[1:] for row in rows if row and row[0].lower().startswith("antfleet_")}


def as_written(default):
    if isinstance(default, SecretStr):
        return default.get_secret_value()
    if isinstance(default, float):
        return f"{default:g}"
    return "" if default is None else str(default).lower()


def test_the_table_of_metrics_is_the_codes_list():
    declared = {
        metric.name: [
            metric.kind.__name__.lower(),
            ", ".join(metric.labels),
            ", ".join(metric.services),
        ]
        for metric in metrics.ALL
    }

    assert {name: row[:3] for name, row in rows_of("metrics.md").items()} == declared


def test_the_tables_of_settings_have_every_setting_and_its_default():
    declared = {name: as_written(field.default) for name, field in VARIABLES.items()}

    documented = {name: row[0] for name, row in rows_of("settings.md").items()}

    assert documented == declared | dict.fromkeys(OTHER_VARIABLES, "")


def test_deployment_files_and_docs_name_only_settings_that_exist():
    files = [ROOT / "Dockerfile", ROOT / "docker-compose.yml", ROOT / "README.md"]
    files += [*ROOT.glob("deploy/kubernetes/*.yaml"), *ROOT.glob("docs/*.md")]

    named = {name for path in files for name in re.findall(r"ANTFLEET_\w+", path.read_text())}

    assert named - OTHER_VARIABLES - {"ANTFLEET_DATA"} <= VARIABLES.keys()
