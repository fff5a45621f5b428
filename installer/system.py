"""The system packages that Qt and the set-up need, and installing them on Debian."""

import ctypes
import importlib.util
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

# What the pinned PySide6 links to and does not ship, with the package that holds each library.
# Looking for the library, not the package, also accepts one that was installed another way.
LIBRARIES = {
    # Core, Gui, Widgets, Svg, UiTools, Test and the offscreen plug-in
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    # Debian 13's libglib2.0-0t64 provides this name, so one line serves both releases.
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    # The xcb plug-in
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    # The wayland plug-in
    "libwayland-client.so.0": "libwayland-client0",
    "libwayland-cursor.so.0": "libwayland-cursor0",
}

# Without the time-out, a machine that is updating itself after its first boot refuses at once.
_APT_GET = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-oDPkg::Lock::Timeout=120"]
_INSTALL = ["install", "-y", "--no-install-recommends"]


def is_debian() -> bool:
    """True on Debian and on its derivatives."""
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        return False
    family = {release.get("ID"), *release.get("ID_LIKE", "").split()}
    return not family.isdisjoint({"debian", "ubuntu"})


def has_library(name: str) -> bool:
    try:
        ctypes.CDLL(name)
    except OSError:
        return False
    return True


def has_font() -> bool:
    return any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]"))


def has_ensurepip() -> bool:
    return importlib.util.find_spec("ensurepip") is not None


def is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def missing_packages(*, for_tests: bool) -> list[str]:
    packages = {package for name, package in LIBRARIES.items() if not has_library(name)}
    if not has_font():
        packages.add("fonts-dejavu-core")
    if not has_ensurepip():
        packages.add(f"python3.{sys.version_info.minor}-venv")
    if for_tests and not shutil.which("git"):
        packages.add("git")
    return sorted(packages)


def way_to_root() -> list[str] | None:
    """The prefix that runs a command as root with no question asked, if there is one."""
    if is_root():
        return []
    if shutil.which("sudo"):
        attempt = subprocess.run(["sudo", "-n", "apt-get", "--version"], capture_output=True)
        if attempt.returncode == 0:
            return ["sudo", "-n"]
    return None


def install_line(packages: list[str]) -> str:
    steps = ["apt-get update", " ".join(["apt-get", *_INSTALL, *packages])]
    if is_root():
        return " && ".join(steps)
    if shutil.which("sudo"):
        return " && ".join(f"sudo {step}" for step in steps)
    # Debian has no sudo when root was given a password at installation.
    return f"su - -c '{' && '.join(steps)}'"


def install_missing(*, for_tests: bool) -> str | None:
    """Install what is missing. Returns the line left for the user to run, if any."""
    packages = missing_packages(for_tests=for_tests) if is_debian() else []
    if not packages:
        return None
    prefix = way_to_root()
    if prefix is not None:
        print("Installing system packages:", *packages, flush=True)
        # One unreachable source fails the update, yet the install may not need that source.
        subprocess.run([*prefix, *_APT_GET, "update"], stdin=subprocess.DEVNULL)
        install = [*prefix, *_APT_GET, *_INSTALL, *packages]
        # apt's errors go to stderr; its stdout is hundreds of lines of unpacking.
        done = subprocess.run(install, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
        if done.returncode == 0:
            importlib.invalidate_caches()  # ensurepip may have just arrived
            return None
    return install_line(packages)
