"""Answer an eWON's web requests: its three forms and its /usr pages, in the scheduler's thread."""

import mimetypes
import re
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from itertools import count
from urllib.parse import unquote

from runtime_lib.ewon.configfile import Fields
from runtime_lib.ewon.engine import Engine, Request
from runtime_lib.ewon.errors import BasicError
from runtime_lib.ewon.exports.descriptor import Descriptor, ExportError
from runtime_lib.ewon.files import Files
from runtime_lib.ewon.settings import UserBlock
from runtime_lib.ewon.tag import STRING, Tag
from runtime_lib.ewon.tag_database import Tags
from runtime_lib.ewon.web import includes
from runtime_lib.kernel.points import Value
from runtime_lib.web.password import page_password
from runtime_lib.web.replies import Refusal, Reply, Visit

_LONGEST_COMMAND = 250
_MEDIA = {"B": "application/octet-stream", "T": "text/plain", "H": "text/html", "G": "image/png"}
_INDEXES = ("index.shtm", "index.htm", "index.html")


@dataclass
class Forms:
    _engine: Engine
    _tags: Tags
    _files: Files
    _pages: includes.Pages
    _users: UserBlock
    _is_flexy: bool

    def __post_init__(self) -> None:
        self._require_writes = self._engine.require_page_writes
        self.password = page_password(self._engine.kernel, next(iter(self.logins), "a user"))

    @property
    def logins(self) -> list[str]:
        return [record["Login"] for record in self._users.users]

    def answer(self, visit: Visit) -> Reply | Future[Reply]:
        """Raises Refusal. What runs BASIC waits for its turn in the queue."""
        fields = Fields(visit.fields)
        match visit.path.lower().split("/"):
            case ["rcgi.bin", "paramform"]:
                return self._export(visit, fields["AST_Param"].replace("$$", "$"))
            case ["rcgi.bin", "updatetagform"]:
                self._require_writes()
                visit.require_login()
                try:
                    self._update(fields)
                except Refusal as refusal:
                    raise Refusal(refusal.status, f"res_error: {refusal}") from None
            case ["rcgi.bin", "exescriptform"]:
                self._require_writes()
                visit.require_login()
                self._execute(fields)
            case ["usr", _, *_]:
                return self._file(visit, fields)
            case ["usr"]:
                return Reply(location="/usr/")
            case _:
                raise Refusal(
                    404, "There are /usr/, and ParamForm, UpdateTagForm and ExeScriptForm."
                )
        # The vendor's client takes a reply without res_ok for a failure.
        return Reply(b"OK res_ok", location=fields["ResultPageOk"])

    def _queued(self, fields: Fields, work: Callable[[], Reply]) -> Future[Reply]:
        answer: Future[Reply] = Future()
        answer.set_running_or_notify_cancel()

        def serve() -> None:
            before, self._pages.fields = self._pages.fields, fields
            try:
                answer.set_result(work())
            except Refusal as refusal:
                answer.set_exception(refusal)
            finally:
                self._pages.fields = before

        if not self._engine.post(Request(serve, is_foreign=True)):
            raise Refusal(503, "The BASIC queue is full.")
        return answer

    def _export(self, visit: Visit, text: str) -> Reply | Future[Reply]:
        def make() -> Reply:
            try:
                asked = Descriptor.parse(text)
                kind = _MEDIA["T" if asked.kind == "CF" else asked.form]
                with self._pages.guarded(self._require_writes):
                    return Reply(self._pages.export(asked), kind, file_name=asked.file_name)
            except ExportError as error:
                raise Refusal(400, str(error)) from None

        if not includes.descriptor_needs_login(text):
            return make()
        visit.require_login()
        return self._queued(Fields(visit.fields), make)

    def _file(self, visit: Visit, fields: Fields) -> Reply | Future[Reply]:
        path, content = self._find(f"/usr/{visit.path[4:]}")
        if not path.lower().endswith((".shtm", ".shtml")):
            return Reply(content, mimetypes.guess_type(path)[0] or _MEDIA["B"])
        filler = self._pages

        def fill() -> Reply:
            before, filler.fields = filler.fields, fields
            try:
                with filler.guarded(self._require_writes):
                    return Reply(filler.filled(content, escapes=filler.escapes), "text/html")
            finally:
                filler.fields = before

        if not includes.page_needs_login(content):
            return fill()
        visit.require_login()
        return self._queued(fields, fill)

    def _find(self, path: str) -> tuple[str, bytes]:
        for name in (path + indexe for indexe in _INDEXES) if path.endswith("/") else [path]:
            try:
                return name, self._files.read(name)
            except BasicError:
                continue
        raise Refusal(404, "No such file.")

    def _update(self, fields: Fields) -> None:
        """All or nothing."""
        try:
            writes = [
                self._checked(fields[f"TagName{suffix}"], fields, f"TagValue{suffix}")
                for suffix in _suffixes(fields, "TagName")
            ]
        except BasicError as error:
            raise Refusal(400, str(error)) from None
        for tag, value in writes:
            self._tags.write(tag, value)

    def _checked(self, name: str, fields: Fields, field: str) -> tuple[Tag, Value]:
        tag, text = self._tags.find(name), fields[field]
        if tag.config.integer("ForceRO"):
            raise Refusal(400, f"{tag.name} is read-only")
        if field not in fields:
            raise Refusal(400, f"{field} is missing")
        try:
            number = None if tag.config["Type"] == STRING else fields.number(field)
        except ValueError:
            number = None
        if number is None and tag.config["Type"] not in ("", STRING):
            raise Refusal(400, f"{tag.name} takes a number, not {text!r}")
        is_whole = re.fullmatch("-?[0-9]{1,10}", text)
        return tag, text if number is None else tag.coerce(int(text) if is_whole else number)

    def _execute(self, fields: Fields) -> None:
        commands = [fields[f"Command{suffix}"] for suffix in _suffixes(fields, "Command")]
        if self._is_flexy:  # A Flexy decodes them a second time.
            commands = [unquote(command, "latin-1") for command in commands]
        if max(map(len, commands)) > _LONGEST_COMMAND:
            raise Refusal(400, f"A command has at most {_LONGEST_COMMAND} characters.")
        for command in commands:
            self._queued(fields, partial(self._run, command))

    def _run(self, command: str) -> Reply:
        self._engine.run_foreign(command)
        return Reply()


def _suffixes(fields: Fields, stem: str) -> Iterator[str]:
    """The field alone, and then those numbered from 1 up to the first gap."""
    if stem not in fields and f"{stem}1" not in fields:
        raise Refusal(400, f"The form needs {stem} or {stem}1.")
    if stem in fields:
        yield ""
    for number in count(1):
        if f"{stem}{number}" not in fields:
            return
        yield str(number)
