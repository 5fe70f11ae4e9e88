"""The checks that change a user's registry, and so are made only in a Wine that is thrown away."""

import json
from pathlib import Path

import wine
from check_bundle import QUIET, RATES, expect

_ENVIRONMENT, _CLASSES = r"HKCU\Environment", r"HKCU\Software\Classes"
_EARLIER_PATH = r"%USERPROFILE%\bin;C:\Other tools"
_UNINSTALLERS = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall"
_OLD_VERSION = "0.1"


def _registry(key: str, *options: str) -> str:
    return wine.capture("reg", "query", key, *options).stdout.decode(errors="replace")


def _users_path() -> str | None:
    listing = _registry(_ENVIRONMENT, "/v", "Path")
    return listing.partition("REG_EXPAND_SZ")[2].strip() if "REG_" in listing else None


def _command_prompt_finds_a_design() -> bool:
    printed = wine.capture("cmd", "/c", "merit-lookup", "design", *RATES, folder=wine.DRIVE).stdout
    return b"46 patients per arm" in printed


def _has_menu_entry() -> bool:
    return any(wine.DRIVE.glob("users/*/AppData/**/Start Menu/Programs/MERIT Lookup.lnk"))


def _uninstall(folder: Path) -> None:
    wine.run(folder / "unins000.exe", *QUIET)
    wine.wait()


def _older_installer(source: Path) -> Path:
    """The real programs under a lower version, with a library that this version lacks."""
    work = source / "build/bundle"
    bundle = work / "frozen/merit-lookup"
    (bundle / "_internal/retired.dll").touch()
    defines = {
        "Version": _OLD_VERSION,
        "Bundle": wine.as_windows_sees(bundle),
        "Work": wine.as_windows_sees(work),
        "Compression": "none",
    }
    wine.run(
        wine.COMPILER / "package/bin/ISCC.exe",
        *("/Q", f"/O{wine.as_windows_sees(work)}", "/Folder"),
        *(f"/D{name}={value}" for name, value in defines.items()),
        source / "packaging/installer.iss",
    )
    (bundle / "_internal/retired.dll").unlink()
    return work / "older.exe"


def _install_upgrade_and_uninstall(old: Path, new: Path) -> None:
    path = ("/v", "Path", "/t", "REG_EXPAND_SZ", "/d", _EARLIER_PATH)
    wine.run("reg", "add", _ENVIRONMENT, *path)
    expect("no command before installing", not _command_prompt_finds_a_design())

    wine.run(old, *QUIET)
    (folder,) = wine.DRIVE.glob("users/*/AppData/Local/Programs/MERIT Lookup")
    installed_path, retired = _users_path() or "", folder / "_internal/retired.dll"
    expect("the older version is installed", retired.exists() and _has_menu_entry())
    expect("the rest of the PATH is as it was", installed_path.startswith(f"{_EARLIER_PATH};C:"))
    study = folder / "étude 1.merit"
    wine.capture("cmd", "/c", "merit-lookup", "design", *RATES, "--save", study)
    saved = study.read_bytes()

    wine.run(new, *QUIET)
    expect("an upgrade leaves no old library", not retired.exists())
    expect("an upgrade adds nothing to the PATH", _users_path() == installed_path)
    expect("an upgrade leaves one uninstaller", len(list(folder.glob("unins*.exe"))) == 1)
    listed = _registry(_UNINSTALLERS, "/s", "/v", "DisplayVersion")
    expect(
        "Windows lists the new version", "REG_SZ" in listed and _OLD_VERSION not in listed.split()
    )
    printed = wine.capture("cmd", "/c", "merit-lookup", "design", "--json", "--study", study).stdout
    expect("the new version opens the study", json.loads(printed)["n"] == 46)
    command = f'"{wine.as_windows_sees(folder)}\\merit-gui.exe" "%1"'
    expect("a study opens with the app", command in _registry(_CLASSES, "/s"))

    _uninstall(folder)
    expect("only the study is left", [x.read_bytes() for x in folder.iterdir()] == [saved])
    expect("the Start menu entry is gone", not _has_menu_entry())
    expect("no type of file is still ours", "merit" not in _registry(_CLASSES, "/s").lower())
    expect("the PATH is restored", _users_path() == _EARLIER_PATH)


def _install_for_a_user_with_no_path(installer: Path) -> None:
    wine.run("reg", "delete", _ENVIRONMENT, "/v", "Path", "/f")
    wine.run(installer, *QUIET, "/DIR=C:\\Études cliniques")
    expect("another folder, for a user with no PATH", _command_prompt_finds_a_design())
    _uninstall(wine.DRIVE / "Études cliniques")
    expect("that user has no PATH again", _users_path() is None)


def check_installer(source: Path) -> None:
    """``source`` is the copy of the checkout in which the bundle was built."""
    (installer,) = source.glob("dist/*-setup.exe")
    older = _older_installer(source)
    _install_upgrade_and_uninstall(older, installer)
    _install_for_a_user_with_no_path(older)
