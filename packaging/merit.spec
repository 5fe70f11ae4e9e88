# PyInstaller's recipe for one folder with both programs. build_bundle.py runs it.
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import collect_data_files, collect_submodules

from merit_db.support.version import VERSION

HERE, WORK = Path(SPECPATH), Path(DISTPATH).parent
BUILDER = ["merit_db.cli.build", "merit_db.store.builder", "merit_db.store.worker"]
UNUSED_MODULES = [
    *BUILDER,
    *("tkinter", "setuptools", "pkg_resources", "readline", "scipy.stats"),
    *("pandas", "polars", "pyarrow"),  # pyreadstat can use them, but is asked for plain lists
    *("PySide6.QtNetwork", "PySide6.QtSvg"),
    *("PIL.AvifImagePlugin", "PIL._avif", "PIL.ImageTk", "PIL.ImageQt"),
    *("PIL._imagingft", "PIL._imagingcms", "PIL._webp"),  # matplotlib only has it write PNG
    *("scipy.integrate", "scipy.interpolate", "scipy.ndimage"),
    *("lxml.html", "lxml.isoschematron", "lxml.objectify"),
    *(f"sqlalchemy.{x}" for x in ("ext", "orm", "testing")),
    *(f"sqlalchemy.dialects.{x}" for x in ("mssql", "mysql", "oracle", "postgresql")),
    *("ssl", "_ssl", "_hashlib"),  # OpenSSL: nothing goes online, and Python has its own SHA-256
    "pydoc_data",
]
UNUSED_FILES = re.compile(
    r"Qt6?(Network|Svg|Pdf|Qml|Quick|VirtualKeyboard|EglFS|EglFs|Wayland|WlShell|OpenGL)|opengl32sw"
    r"|PySide6/(Qt/)?translations/|mpl-data/(sample_data|images)/"
    r"|PySide6/(Qt/)?plugins/(?!platforms/(lib)?q(xcb|offscreen|windows|cocoa)\."
    r"|platforminputcontexts/libcompose|styles/)"
    r"|mpl-data/fonts/(afm/|pdfcorefonts/|ttf/(DejaVuSerif|DejaVuSansMono|STIX|cm))"
    r"|pygments/lexers/(?!__init__|_mapping)"  # rich imports it, and is given no code to colour
    r"|^(api-ms-win-|ucrtbase)"  # part of Windows 10
)


def without_orphans(binaries):
    """Leave out the system libraries that only the dropped Qt plugins needed."""
    system = {
        x[0]: x for x in binaries if x[2] == "BINARY" and x[1].startswith(("/lib", "/usr/lib"))
    }
    kept = [x for x in binaries if x[0] not in system]
    needed = {Path(name).name for x in kept for name, _ in get_imports(x[1])}
    return kept + [x for name, x in system.items() if name in needed or "libpython" in name]


def stripped(entry):
    """A Python built from source carries its debugging symbols. Wheels are left as they are."""
    name, source, kind = entry
    if not re.search("libpython|lib-dynload", name):
        return entry
    copy = shutil.copy(source, WORK / "scratch" / Path(name).name)
    subprocess.run(["strip", "--strip-debug", copy], check=True)
    return name, str(copy), kind


def program(name, console, leave_out):
    scripts = [x for x in found.scripts if not any(word in x[0] for word in leave_out)]
    # UTF-8 mode keeps accents in paths intact where no locale is set. Windows needs its own
    # encoding for piped output.
    options = [] if sys.platform == "win32" else [("X utf8=1", None, "OPTION")]
    icon = str(WORK / "icon.ico") if sys.platform == "win32" else None
    return EXE(
        archive, scripts, options, exclude_binaries=True, name=name, console=console, icon=icon
    )


found = Analysis(
    [str(HERE / "start_cli.py"), str(HERE / "start_gui.py")],
    # These import some of their own modules by name, which PyInstaller cannot see.
    hiddenimports=collect_submodules("merit_db", lambda x: x not in BUILDER)
    + collect_submodules("rich")
    + collect_submodules("pyreadstat"),
    datas=collect_data_files("merit_db") + collect_data_files("docx"),
    excludes=UNUSED_MODULES,
    runtime_hooks=[str(HERE / "own_font_list.py")],
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG", "PDF"]}},
    noarchive=True,  # so that the two programs share one copy of the modules
)
archive = PYZ(found.pure)
binaries, datas = (
    [x for x in entries if not UNUSED_FILES.search(x[0].replace("\\", "/"))]
    for entries in (found.binaries, found.datas)
)
if sys.platform == "linux":
    binaries = list(map(stripped, without_orphans(binaries)))
if sys.platform == "win32":
    # numpy and scipy add their own folders to the search for libraries, which Wine gets wrong on
    # a share. The top folder is always searched.
    binaries = [(re.sub(r"^\w+\.libs\\", "", name), *rest) for name, *rest in binaries]
runpy.run_path(str(HERE / "collect_licences.py"))["collect"](
    WORK / "licences", [x[1] for x in binaries], WORK / "qt-source"
)

folder = COLLECT(
    program("merit-gui", console=False, leave_out=["start_cli", "mplconfig"]),
    program(
        "merit-lookup",
        console=True,
        leave_out=["start_gui", "pyside", "mplconfig", "multiprocessing"],
    ),
    binaries,
    datas,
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
        info_plist={
            # The console program would otherwise make this a background app.
            "CFBundleExecutable": "merit-gui",
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            "LSMinimumSystemVersion": runpy.run_path(str(HERE / "macos_version.py"))["PROMISED"],
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "MERIT study",
                    "CFBundleTypeRole": "Editor",
                    "LSHandlerRank": "Owner",
                    "CFBundleTypeExtensions": ["merit"],
                },
                # For "Open With", without taking over every JSON file.
                {
                    "CFBundleTypeName": "MERIT study",
                    "CFBundleTypeRole": "Editor",
                    "LSHandlerRank": "Alternate",
                    "LSItemContentTypes": ["public.json"],
                },
            ],
        },
    )
