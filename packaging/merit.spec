# PyInstaller's recipe for one folder with both programs. build_bundle.py runs it.
import re
import runpy
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

from merit_db.version import VERSION

HERE, WORK = Path(SPECPATH), Path(DISTPATH).parent
UNUSED = [
    "tkinter",
    "setuptools",
    "pkg_resources",
    "readline",
    "PySide6.QtNetwork",
    "PySide6.QtSvg",
]
UNUSED += ["PIL.AvifImagePlugin", "PIL._avif", "PIL.ImageTk", "PIL.ImageQt", "scipy.stats"]
UNUSED_FILES = re.compile(
    r"Qt6?(Network|Svg|Pdf|Qml|Quick|VirtualKeyboard|EglFS|EglFs|Wayland|WlShell|OpenGL)|opengl32sw"
    r"|PySide6/(Qt/)?translations/|mpl-data/(sample_data|images)/"
    r"|PySide6/(Qt/)?plugins/(?!platforms/(lib)?q(xcb|offscreen|windows|cocoa)\."
    r"|platforminputcontexts/libcompose|styles/)"
)


def analyse(script, without, modules):
    found = Analysis(
        [str(HERE / script)],
        # The library imports some of its own modules by name, which PyInstaller cannot see.
        hiddenimports=modules + collect_submodules("merit_db", lambda x: not x.startswith(without)),
        datas=collect_data_files("merit_db"),
        excludes=UNUSED + list(without),
        hooksconfig={"matplotlib": {"backends": ["Agg", "SVG", "PDF"]}},
    )
    for entries in (found.binaries, found.datas):
        entries[:] = [x for x in entries if not UNUSED_FILES.search(x[0].replace("\\", "/"))]
    return found


def program(found, name, console):
    # UTF-8 mode keeps accents in paths intact where no locale is set. Windows needs its own
    # encoding for piped output.
    options = [] if sys.platform == "win32" else [("X utf8=1", None, "OPTION")]
    icon = str(WORK / "icon.ico") if sys.platform == "win32" else None
    return EXE(
        PYZ(found.pure),
        found.scripts,
        options,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=icon,
    )


gui = analyse(
    "start_gui.py", ("merit_db.cli", "merit_db.store.builder", "merit_db.store.worker"), []
)
cli = analyse(
    "start_cli.py",
    ("merit_db.gui", "merit_db.report.figures", "merit_db.cli.build", "merit_db.store.builder")
    + ("merit_db.store.worker", "PySide6", "matplotlib"),
    collect_submodules("rich"),
)
collect = runpy.run_path(str(HERE / "collect_licences.py"))["collect"]
collect(WORK / "licences", [source for _, source, _ in gui.binaries + cli.binaries])

folder = COLLECT(
    program(gui, "merit-gui", console=False),
    program(cli, "merit-lookup", console=True),
    gui.binaries,
    gui.datas,
    cli.binaries,
    cli.datas,
    Tree(str(WORK / "licences"), prefix="licences"),
    name="merit-lookup",
)
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="MERIT Lookup.app",
        icon=str(WORK / "icon.icns"),
        bundle_identifier="org.merit-lookup.app",
        version=VERSION,
        # The console program would otherwise make this a background app.
        info_plist={"CFBundleExecutable": "merit-gui", "LSBackgroundOnly": False},
    )
