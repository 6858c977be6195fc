"""Kafka's jars: fetched once by their Maven coordinates, checked, and kept in the user's cache."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import platformdirs
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from antfleet_services.local.errors import LocalError

_MAVEN_COPY = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"


class Jar(NamedTuple):
    """A jar's Maven coordinates and its pinned checksum."""

    sha256: str
    group: str
    artifact: str
    version: str

    @property
    def filename(self) -> str:
        return f"{self.artifact}-{self.version}.jar"

    def is_in(self, folder: Path) -> bool:
        path = folder / self.filename
        return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == self.sha256


Download = Callable[[Sequence[Jar], Path], None]


def pinned_jars() -> list[Jar]:
    lines = files(__package__).joinpath("kafka-jars.txt").read_text().splitlines()
    return [Jar(*line.replace(":", " ").split()) for line in lines if not line.startswith("#")]


def kafka_classpath() -> str:
    """Returns Kafka's classpath, after fetching any missing or damaged jar. Raises LocalError."""
    cache = os.environ.get("ANTFLEET_CACHE_DIR") or platformdirs.user_cache_dir("antfleet")
    folder = Path(cache).absolute() / "kafka"
    jars = pinned_jars()
    if missing := [jar for jar in jars if not jar.is_in(folder)]:
        fetch(missing, folder, download_with_maven if shutil.which("mvn") else download_with_jgo)
    return os.pathsep.join(str(folder / jar.filename) for jar in jars)


def fetch(jars: Sequence[Jar], folder: Path, download: Download) -> None:
    """Downloads the jars, and moves each into `folder` once its checksum is found right."""
    folder.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory(dir=folder) as scratch,
        Progress(
            *Progress.get_default_columns()[:2], MofNCompleteColumn(), console=Console(stderr=True)
        ) as progress,
        ThreadPoolExecutor(1) as background,
    ):
        arrivals = Path(scratch)
        bar = progress.add_task("Fetching Kafka (first start only)", total=len(jars))
        downloading = background.submit(download, jars, arrivals)
        while wait([downloading], timeout=0.2).not_done:
            progress.update(bar, completed=len(list(arrivals.rglob("*.jar"))))
        downloading.result()
        for jar in jars:
            if not jar.is_in(arrivals):
                raise LocalError(f"{jar.filename} does not have its pinned SHA-256 sum; not used")
            (arrivals / jar.filename).replace(folder / jar.filename)
        progress.update(bar, completed=len(jars))


def download_with_maven(jars: Sequence[Jar], folder: Path) -> None:
    """Downloads with `mvn`, which is preferred as it honours a company's mirror and proxy."""
    dependencies = "".join(
        f"<dependency><groupId>{jar.group}</groupId><artifactId>{jar.artifact}</artifactId>"
        f"<version>{jar.version}</version><exclusions><exclusion><groupId>*</groupId>"
        "<artifactId>*</artifactId></exclusion></exclusions></dependency>"
        for jar in jars
    )
    (folder / "pom.xml").write_text(
        "<project><modelVersion>4.0.0</modelVersion><groupId>antfleet</groupId>"
        "<artifactId>kafka</artifactId><version>1</version>"
        f"<dependencies>{dependencies}</dependencies></project>"
    )
    maven = subprocess.run(
        ["mvn", "--batch-mode", "--quiet", _MAVEN_COPY, "-DoutputDirectory=."],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    if maven.returncode:
        cause = (maven.stdout + maven.stderr).strip().partition("\n")[0]
        raise LocalError(f"mvn could not fetch Kafka: {cause}")


def download_with_jgo(jars: Sequence[Jar], folder: Path) -> None:
    from jgo.maven import MavenContext  # Slow to import, and wanted once in a machine's life.

    maven = MavenContext(repo_cache=folder / "repository", timeout=60)
    for jar in jars:
        try:
            path = maven.project(jar.group, jar.artifact).at_version(jar.version).artifact()
            Path(path.resolve()).replace(folder / jar.filename)
        except (OSError, RuntimeError, ValueError) as error:
            raise LocalError(
                f"could not fetch {jar.filename}: {error}. Behind a Maven mirror, install mvn"
            ) from error
