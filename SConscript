import os
import subprocess
import sys
from pathlib import Path

env = Environment(tools=[], ENV=dict(os.environ))
PYTHON = sys.executable
BOOK = os.path.join("book", "azaniso")


def run(*commands, folder="."):
    """An action that runs commands in turn, and stops at the first to fail."""

    def action(target, source, env):
        for command in commands:
            status = subprocess.call(command, cwd=folder)
            if status:
                return status
        return 0

    return Action(action, None)


def task(name, *actions):
    """A target that always runs. It is an alias, so a folder of the same name, such as docs, is not in its way."""
    return AlwaysBuild(env.Alias(name, [], list(actions)))


def listed(key):
    """The values of a command-line argument such as chapters=lab,vvaz."""
    return ARGUMENTS.get(key, "").replace(",", " ").split()


def module(name, *arguments):
    """An action that runs a Python module."""
    return run([PYTHON, "-m", name, *arguments])


def flow(chapter, *targets):
    """An action that runs scons in a chapter's folder."""
    return run([PYTHON, "-m", "SCons", "-Q", *targets], folder=os.path.join(BOOK, chapter))


def show_main_job(target, source, env):
    for chapter, name, title in (
        ("eightpar", "effective", "Effective parameters of Table 1, by picks on gathers with noise"),
        ("eightpar", "layers", "Orthorhombic layers of Table 1"),
        ("bedded", "summary", "Errors over 150 full-wave gathers of thin beds with noise, in points and degrees"),
    ):
        with open(os.path.join(BOOK, chapter, "Tab", f"{name}.txt"), encoding="utf-8") as table:
            print(f"\n{title}\n\n{table.read()}", end="")
    print(f"\nThe fracture map, with the truth beside it: {BOOK}/bedded/Fig/reservoir.png")
    print(f"Other figures and tables: Fig and Tab in {BOOK}/bedded and {BOOK}/eightpar")


def side_by_side(*jobs):
    """An action that builds (chapter, argument, ...) jobs at once, and fails if any does."""

    def action(target, source, env):
        running = [
            subprocess.Popen([PYTHON, "-m", "SCons", "-Q", *arguments], cwd=os.path.join(BOOK, chapter))
            for chapter, *arguments in jobs
        ]
        return max(abs(process.wait()) for process in running)

    return Action(action, None)


Default(task("main", side_by_side(("bedded",), ("eightpar", "loop=n")), Action(show_main_job, None)))
task(
    "test",
    run(
        [PYTHON, "-m", "ruff", "check", "."],
        [PYTHON, "-m", "ruff", "format", "--check", "--quiet", "."],
        [PYTHON, "-m", "mypy"],
        ["lint-imports"],
        [PYTHON, "-m", "pytest", "-q", "-n", "2"],
    ),
)

# Each chapter is run, and then its numbers are checked.
chapters = listed("chapters") or sorted(path.parent.name for path in Path(BOOK).glob("*/SConstruct"))
run_chapters = []
for chapter in chapters:
    run_chapters += [flow(chapter), flow(chapter, "test")]

task("docs", module("tools.website"))
task("book", *run_chapters, module("tools.website"))
task("figures", *run_chapters, module("tools.figures", *chapters), module("tools.sketches"))
task("reference", module("tools.reference"))
task("bench", module("benchmarks", *listed("jobs")))

# Without RSFROOT= on the command line, the installer reads the environment.
madagascar = [ARGUMENTS["RSFROOT"]] if ARGUMENTS.get("RSFROOT") else []
task("install", module("azaniso", "install", *madagascar))
task("uninstall", module("azaniso", "uninstall", *madagascar))
