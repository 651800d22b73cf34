import os
import subprocess
import sys

env = Environment(tools=[], ENV=dict(os.environ))
PYTHON = sys.executable
BOOK = os.path.join("book", "azaniso")


def run(*commands, folder="."):
    """An action that runs commands in turn, and stops at the first to fail."""

    def action(target, source, env):
        return next((status for command in commands if (status := subprocess.call(command, cwd=folder))), 0)

    return Action(action, None)


def task(name, *actions):
    return AlwaysBuild(env.Alias(name, [], list(actions)))


def flow(chapter, *targets):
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
# Aliases, although folders have the same names.
chapters = ARGUMENTS.get("chapters", "").replace(",", " ").split() or sorted(os.listdir(BOOK))
task(
    "book",
    *(flow(chapter, *goal) for chapter in chapters for goal in ((), ("test",))),
    run([PYTHON, "-m", "tools.html_book", *chapters]),
)
task("reference", run([PYTHON, "-m", "tools.reference"]))
for name in ("install", "uninstall"):
    task(name, run([PYTHON, "-m", "azaniso", name, *filter(None, [ARGUMENTS.get("RSFROOT")])]))
task("bench", run([PYTHON, "-m", "benchmarks", *ARGUMENTS.get("jobs", "").replace(",", " ").split()]))
