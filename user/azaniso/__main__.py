"""The command `azaniso`."""

import argparse
import os
import sys
from pathlib import Path

from azaniso._version import VERSION
from azaniso.data.errors import AzanisoError, require
from azaniso.plugin import examples, install


def main() -> None:
    parser = argparse.ArgumentParser(
        "azaniso", description="Azimuthal seismic anisotropy. Its programs are named sfaz..."
    )
    parser.add_argument("--version", action="version", version=VERSION)
    commands = parser.add_subparsers(dest="command", required=True)
    example = commands.add_parser("example", help="copy a flow to start from")
    example.add_argument("name", nargs="?", default="eightpar", help=", ".join(examples.example_folders()))
    example.add_argument("folder", nargs="?", type=Path, help="a new folder; by default one with the flow's name")
    for name, text in (("install", "add the programs to Madagascar"), ("uninstall", "take them out again")):
        commands.add_parser(name, help=text).add_argument(
            "root", nargs="?", default=os.environ.get("RSFROOT"), help="by default RSFROOT"
        )
    given = parser.parse_args()
    try:
        if given.command == "example":
            folder = given.folder or Path(given.name)
            examples.copy_example(given.name, folder)
            print(f"Copied to {folder}. Run scons there, and then scons test.")
            return
        require(given.root, "RSFROOT is not set; set it to your Madagascar installation")
        if given.command == "install":
            install.install(Path(given.root), sys.executable)
            print(f"Installed in {given.root}. The programs use the libraries of {sys.prefix}, so keep that.")
        else:
            install.uninstall(Path(given.root))
    except (AzanisoError, OSError) as error:
        sys.exit(f"azaniso: {error}")


if __name__ == "__main__":
    main()
