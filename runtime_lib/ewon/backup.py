"""A device's backup, as a tar or a zip file. It is read into memory, and never unpacked."""

import lzma
import stat
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from runtime_lib.input_files import BACKUP_SUFFIXES, InputError, decode_text, reason

PROGRAM = "program.bas"
_LARGEST, _MOST_MEMBERS = 256 * 2**20, 20_000


class _Member(NamedTuple):
    name: str
    size: int
    is_folder: bool
    is_file: bool
    opened: Callable[[], IO[bytes] | None]


def _tarred(path: Path) -> Iterator[_Member]:
    import tarfile

    with tarfile.open(path) as archive:
        for one in archive:
            yield _Member(
                one.name, one.size, one.isdir(), one.isfile(), partial(archive.extractfile, one)
            )


def _zipped(path: Path) -> Iterator[_Member]:
    import zipfile

    with zipfile.ZipFile(path) as archive:
        for one in archive.infolist():
            is_folder = one.filename.endswith(("/", "\\"))
            is_file = not is_folder and stat.S_IFMT(one.external_attr >> 16) in (0, stat.S_IFREG)
            yield _Member(
                one.filename, one.file_size, is_folder, is_file, partial(archive.open, one)
            )


def is_backup(path: Path | None) -> bool:
    return path is not None and path.name.lower().endswith(BACKUP_SUFFIXES) and not path.is_dir()


class Backup:
    """Raises InputError. The device's files may lie in a folder within it."""

    def __init__(self, path: Path) -> None:
        import tarfile
        import zipfile

        self.path, is_zip = path, path.suffix.lower() == ".zip"
        try:
            members = dict(self._checked(_zipped(path) if is_zip else _tarred(path)))
        except (
            tarfile.TarError,
            zipfile.BadZipFile,
            EOFError,
            zlib.error,
            lzma.LZMAError,
            ValueError,
        ):
            kind = "zip" if is_zip else "tar"
            raise InputError(
                path, f"this is not a {kind} file, or it is cut off; download it again"
            ) from None
        except RuntimeError:
            cause = "it is encrypted, or packed by a rare method; unpack it, and give the folder"
            raise InputError(path, cause) from None
        except OSError as error:
            raise InputError(path, f"cannot read the file: {reason(error)}") from None
        marks = (path.parent for path in members if path.name.lower() in (PROGRAM, "config.txt"))
        programs = [str(name) for name in members if name.name.lower() == PROGRAM]
        depths = [name.count("/") for name in programs]
        if depths.count(min(depths, default=0)) > 1:
            cause = f"it holds several programs, such as {' and '.join(programs[:2])}"
            raise InputError(path, f"{cause}; unpack it, and give the folder")
        root = min(marks, key=lambda path: len(path.parts), default=PurePosixPath())
        self._files = {
            str(path.relative_to(root)): members[path] for path in members if root in path.parents
        }

    @property
    def usr(self) -> dict[str, bytes]:
        return {
            name[4:]: data for name, data in self._files.items() if name.lower().startswith("usr/")
        }

    def content(self, name: str) -> bytes | None:
        return next((data for path, data in self._files.items() if path.lower() == name), None)

    def program(self) -> str:
        if (data := self.content(PROGRAM)) is None:
            raise InputError(
                self.path, f"the backup holds no {PROGRAM}; unpack it, and give the script"
            )
        return decode_text(data, self.path / PROGRAM)

    def _checked(self, members: Iterator[_Member]) -> Iterator[tuple[PurePosixPath, bytes]]:
        size = 0
        for count, member in enumerate(members):
            name = PurePosixPath(member.name.replace("\\", "/").lstrip("/"))
            if ".." in name.parts or not (member.is_file or member.is_folder):
                problem = (
                    "leads out of the backup" if ".." in name.parts else "is not an ordinary file"
                )
                raise InputError(self.path, f"its member {member.name!r} {problem}")
            if (size := size + member.size) > _LARGEST or count >= _MOST_MEMBERS:
                limits = f"{_LARGEST >> 20} MB in {_MOST_MEMBERS} files"
                raise InputError(self.path, f"a backup may hold at most {limits}")
            if member.is_file and "__MACOSX" not in name.parts and (content := member.opened()):
                with content:  # Never more than it has declared, whatever it unpacks to.
                    yield name, content.read(member.size)


def usr_files(folder: Path | None, config: Path | None) -> Path | dict[str, bytes] | None:
    """Return the initial contents of /usr: a folder, or the files of a backup."""
    place = config if config and (is_backup(config) or config.is_dir()) else folder
    return place and (Backup(place).usr if is_backup(place) else place / "usr")
