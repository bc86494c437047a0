"""Finding or fetching the publishers' files behind the studies, which ``sources.toml`` lists."""

import os
import tomllib
import warnings
from pathlib import Path

# pooch imports a progress bar that complains in any notebook without widgets.
warnings.filterwarnings("ignore", "IProgress not found")
import pooch  # noqa: E402

HOST = "https://raw.githubusercontent.com"
SOURCES = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def places(file: str) -> list[Path]:
    folders = [os.environ.get("HGMM_DATA_DIR"), pooch.os_cache("hgmm_lite")]
    return [Path(folder).expanduser() / file for folder in folders if folder]


def locate(file: str) -> Path:
    url, digest = f"{HOST}/{SOURCES[file]['address']}", SOURCES[file]["sha256"]
    paths = places(file)
    for path in paths:
        if path.is_file():
            if pooch.file_hash(str(path)) != digest:
                raise ValueError(
                    f"{path} is not the published file: its SHA-256 differs. "
                    f"Delete it, or replace it with {url}"
                )
            return path
    try:
        return Path(pooch.retrieve(url, f"sha256:{digest}", file, paths[-1].parent))
    except (OSError, ValueError) as error:
        raise FileNotFoundError(
            f"{file} is not on this machine and could not be downloaded. Save {url} as "
            f"{paths[0]}, or set HGMM_DATA_DIR to a folder that holds it.\nCause: {error}"
        ) from None
