"""`tmf init`: the shipped studies, and copying one with the files that it needs."""

from importlib import resources
from pathlib import Path

from tmf.errors import InputError, suggestion
from tmf.files import write_file
from tmf.study.rewriting import file_references
from tmf.study.study import load_study


def examples() -> dict[str, Path]:
    found = [
        entry for package in ("tmf.studies", "tmf.meshes") for entry in resources.files(package).iterdir()
    ]
    return {path.stem: path for path in sorted(Path(str(entry)) for entry in found) if path.suffix == ".toml"}


def copy_example(name: str, folder: Path) -> Path:
    """Gives the path of the copied study. A file that is already there and differs is never replaced."""
    shipped = examples()
    source = shipped.get(name.removesuffix(".toml"))
    if source is None:
        raise InputError(f"There is no example '{name}'. {suggestion(name, shipped)}")
    files = {
        folder / path.name: path.read_bytes()
        for path in [source, *file_references(load_study(source)).values()]
    }
    for path, content in files.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise InputError(
                f"{path} already exists and differs from the example. Move it, or name another folder."
            )
    for path, content in files.items():
        write_file(path, content)
    return folder / source.name
