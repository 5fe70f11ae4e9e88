"""Write the app's icon in the formats of Windows and macOS, into the folder given."""

import sys
from pathlib import Path

from PIL import Image
from PySide6.QtGui import QGuiApplication

from merit_db.gui.common.theme import icon_image  # type: ignore[import-not-found]

folder, app = Path(sys.argv[1]), QGuiApplication(["icon", "-platform", "offscreen"])
icon_image(1024).save(str(folder / "icon.png"))
with Image.open(folder / "icon.png") as image:
    image.save(folder / "icon.ico")
    image.save(folder / "icon.icns")
