"""What PyInstaller puts into the app. `build_app.py` runs it, after it has written the icon."""

import sys
from pathlib import Path

sys.path[:0] = [SPECPATH, str(Path(SPECPATH).parent)]

import contents

from invaders import __version__
from invaders.config.frozen import COMMAND_LINE, WINDOWED

icon = str(Path(workpath).parent / "icon.ico") if sys.platform in ("win32", "darwin") else None

analysis = Analysis(
    [str(Path(SPECPATH) / "start.py")],
    pathex=[str(contents.ROOT)],
    binaries=contents.native_libraries(),
    datas=contents.data_files(),
    hiddenimports=contents.modules_imported_by_name(),
    excludes=contents.unwanted_modules(),
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG"]}},
    # MNE reads the source of some of its own functions.
    module_collection_mode={"mne": "pyz+py"},
)
if sys.platform == "linux":
    # The graphics drivers and Bluetooth of the user's system need that system's own C++ library and D-Bus.
    analysis.exclude_system_libraries(contents.LINUX_LIBRARIES_OF_PYTHON)
analysis.binaries = [entry for entry in analysis.binaries if contents.is_wanted(entry[0])]
analysis.datas = [entry for entry in analysis.datas if contents.is_wanted(entry[0])]
Path(workpath, "libraries.txt").write_text("\n".join(source for _, source, _ in analysis.binaries), encoding="utf-8")

modules = PYZ(analysis.pure)
# The two programs differ in whether Windows gives them a console. A macOS bundle starts the first.
programs = [
    EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=name == COMMAND_LINE, icon=icon, upx=False)
    for name in (WINDOWED, COMMAND_LINE)
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name=WINDOWED, upx=False)
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name=f"{WINDOWED}.app",
        icon=icon,
        version=__version__,
        bundle_identifier="org.brain-invaders.game",
        info_plist={
            "CFBundleExecutable": WINDOWED,
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            "NSBluetoothAlwaysUsageDescription": "Brain Invaders connects to your EEG headset.",
            "NSLocalNetworkUsageDescription": "Brain Invaders looks for your EEG headset's stream.",
        },
    )
