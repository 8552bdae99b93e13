"""Results folders: reading them, and writing them so that no crash can spoil one."""

import errno
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from gradlib._released import default_archive
from gradlib.study.records import encode, read_records
from gradlib.study.tasks import Record, Results

Folder = str | os.PathLike[str]
Log = Callable[[str], None]


def find_folder(folder: Folder | None) -> Path:
    """The results folder that is meant. It must hold records."""
    name = "folder"
    if folder is None:
        name, folder = "GRADLIB_RESULTS", os.environ.get("GRADLIB_RESULTS") or default_archive()
    if not isinstance(folder, str | os.PathLike):
        raise TypeError(f"folder must be a path or None, got {folder!r}")
    path = Path(folder).expanduser()
    if not record_files(path):
        problem = "holds no records/*/*.jsonl" if path.is_dir() else "is not a folder"
        raise ValueError(
            f"{name} must be one that `gradlib reproduce` wrote, but {str(path)!r} {problem}"
        )
    return path


def record_files(folder: Path, topic: str = "*") -> list[Path]:
    """The files of records in a results folder."""
    # Copies made on macOS grow a hidden ._twin of each file.
    return sorted((folder / "records").glob(f"{topic}/[!.]*.jsonl"))


def stored_topics(folder: Path) -> set[str]:
    """The topics that have records in a results folder."""
    return {path.parent.name for path in record_files(folder)}


def load_results(folder: Folder | None = None) -> Results:
    """Read stored results.

    Parameters
    ----------
    folder
        One that ``gradlib reproduce`` wrote. None means the folder named by the environment
        variable ``GRADLIB_RESULTS`` or, without that, the archive that ships with gradlib.

    Warns
    -----
    RuntimeWarning
        If records are left out, because they are damaged or because the folder also holds
        records from a later version of their experiment.
    """
    sound, damaged = read_records(record_files(find_folder(folder)))
    records = [record for file in sound.values() for record in file]
    newest = {r.experiment: r.version for r in sorted(records, key=lambda r: r.version)}
    outdated = {r.experiment for r in records if r.version != newest[r.experiment]}
    notes = [
        f"left out the records of {name!r} from before its version {newest[name]}"
        for name in sorted(outdated)
    ]
    if damaged:
        notes.append(f"left out {len(damaged)} damaged record(s), the first at {damaged[0]}")
    for note in notes:
        warnings.warn(f"{note}; `gradlib reproduce` recomputes them", RuntimeWarning, stacklevel=2)
    return Results(record for record in records if record.version == newest[record.experiment])


def append(path: Path, content: bytes) -> None:
    """Add whole lines to a file, and see them onto the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab", buffering=0) as file:
        end = file.tell()
        try:
            while content:
                content = content[file.write(content) :]
            os.fsync(file.fileno())
        except OSError:
            file.truncate(end)  # a full disk leaves no half line
            raise


def replace(path: Path, content: bytes) -> None:
    """Give a file new content, such that a crash leaves either the old or the new."""
    if path.is_file() and path.read_bytes() == content:
        return
    draft = path.with_name(f".{path.name}.draft")
    try:
        draft.unlink(missing_ok=True)
        append(draft, content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def record_file(folder: Path, topic: str, record: Record) -> Path:
    """Where a record belongs."""
    return folder / "records" / topic / f"{record.experiment}.jsonl"


def write_topic(folder: Path, topic: str, records: Iterable[Record]) -> None:
    """Make these the only records of a topic, in their fixed order."""
    files: dict[Path, list[Record]] = {}
    for record in Results(records):
        files.setdefault(record_file(folder, topic, record), []).append(record)
    for path, content in files.items():
        replace(path, encode(content))
    for path in set(record_files(folder, topic)) - set(files):
        path.unlink()


def _try_lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def locked(folder: Path, log: Log) -> Iterator[None]:
    """Be the only run that writes to a folder. The system frees the lock however a run ends."""
    with (folder / ".lock").open("ab") as file:
        waiting = False
        while True:
            try:
                _try_lock(file.fileno())
                break
            except OSError as error:
                if error.errno not in (errno.EAGAIN, errno.EACCES):  # as on some cluster disks
                    log(f"cannot lock {folder} ({error.strerror}): start no other run on it")
                    break
            if not waiting:
                log(f"another run is writing to {folder}: waiting for it to end")
            waiting = True
            time.sleep(0.2)
        yield
