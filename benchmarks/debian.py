"""Real games and recordings, from Debian's packages."""

import subprocess
from collections.abc import Iterable
from pathlib import Path

_PACKAGES = Path(__file__).parent.parent / ".benchmark_cache"


def unpack_packages(names: Iterable[str], folder: Path) -> None:
    """Each into a folder of its name. The packages are kept for later runs."""
    _PACKAGES.mkdir(exist_ok=True)
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        if not any(_PACKAGES.glob(f"{name}_*.deb")):
            subprocess.run(["apt-get", "download", "-qq", name], cwd=_PACKAGES, check=True)
        package = max(_PACKAGES.glob(f"{name}_*.deb"))
        subprocess.run(["dpkg-deb", "-x", package, folder / name], check=True)
