"""A device's backup, as a folder, a tar file or a zip file, stands for its program."""

import io
import tarfile
import zipfile

import pytest

import scriptlift

FILES = {
    "program.bas": 'OPEN "file:/usr/a/b.txt" FOR BINARY INPUT AS 1\nPRINT GET 1\nPRINT Level@\n'
    'PRINT GETSYS SYS, "Identification"\nPRINT GETSYS COM, "EthIP"\n',
    "config.txt": ':\n:System\nIdentification:Well 2\n:\n:TagList\n"Name";"TagValue"\n"Level";4\n',
    "comcfg.txt": "EthIP:192.0.2.53\n",
    "usr/a/b.txt": "kept",
}
PRINTED = "kept\n4\nWell 2\n192.0.2.53\n"


def pack(path, files, kind=tarfile.REGTYPE):
    with tarfile.open(path, "w:gz" if path.suffix == ".gz" else "w") as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(name)
            member.size, member.type = len(text), kind if text == "" else tarfile.REGTYPE
            archive.addfile(member, io.BytesIO(text.encode()))
    return path


def test_a_folder(bench):
    for name, text in FILES.items():
        bench.write(text, f"well/{name}")
    assert scriptlift.run(bench.folder / "well").output == PRINTED


@pytest.mark.parametrize(("name", "prefix"), [("backup.tar", ""), ("b.tar.gz", "./well/")])
def test_a_tar_file_runs_and_so_does_its_module(tmp_path, name, prefix):
    backup = pack(tmp_path / name, {prefix + name: text for name, text in FILES.items()})
    module = scriptlift.convert(backup, tmp_path / f"{name.partition('.')[0]}.py").output
    assert scriptlift.run(backup).output == scriptlift.run(module).output == PRINTED
    assert sorted(tmp_path.iterdir()) == sorted([backup, module, module.with_suffix(".lines")])


@pytest.mark.parametrize(
    ("member", "kind", "words"),
    [
        ("usr/../../out.txt", tarfile.REGTYPE, "leads out"),
        ("usr\\..\\..\\out.txt", tarfile.REGTYPE, "leads out"),
        ("usr/link", tarfile.SYMTYPE, "not an ordinary file"),
    ],
)
def test_a_member_cannot_lead_out(tmp_path, member, kind, words):
    backup = pack(tmp_path / "backup.tar", FILES | {member: ""}, kind)
    with pytest.raises(scriptlift.ConversionError, match=words):
        scriptlift.run(backup, state=tmp_path / "state")
    assert list(tmp_path.iterdir()) == [backup]


def test_a_backup_without_a_program_or_cut_off(tmp_path):
    backup = pack(tmp_path / "backup.tar", {"config.txt": FILES["config.txt"]})
    assert "holds no program.bas" in scriptlift.check(backup).text()
    backup.write_bytes(pack(backup, FILES).read_bytes()[:600])
    assert "cut off" in scriptlift.check(backup).text()


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


@pytest.mark.parametrize("prefix", ["", "Well 2/"])
def test_a_zip_file_runs_and_so_does_its_module(tmp_path, prefix):
    files = {prefix + name: text for name, text in FILES.items()} | {"__MACOSX/program.bas": "\0"}
    backup = zipped(tmp_path / "backup.zip", files)
    module = scriptlift.convert(backup, tmp_path / "backup.py").output
    assert scriptlift.run(backup).output == scriptlift.run(module).output == PRINTED


def test_a_zip_file_of_the_user_s_own_folder_is_not_taken_for_the_backup(bench):
    bench.write("Name;TagValue\nLevel;4\n", "var_lst.txt")
    module = scriptlift.convert(bench.write("PRINT Level@", "well.bas"), bench.folder / "well.py")
    zipped(bench.folder / "well.zip", {"well.bas": "PRINT Level@"})
    assert scriptlift.run(module.output).output == "4\n"


def test_a_zip_file_has_the_limits_of_a_tar_file(tmp_path, monkeypatch):
    def refusal(files):
        return scriptlift.check(zipped(tmp_path / "backup.zip", files)).text()

    link = zipfile.ZipInfo("usr/link")
    link.external_attr = 0o120777 << 16
    assert "not an ordinary file" in refusal(FILES | {link: "/etc/hostname"})
    assert "leads out" in refusal(FILES | {"usr/../../out.txt": ""})
    assert "several programs" in refusal({"a/program.bas": "END", "b/program.bas": "END"})
    monkeypatch.setattr("runtime_lib.ewon.backup._LARGEST", 2**20)
    assert "at most 1 MB" in refusal(FILES | {"usr/zeros": "0" * 2**20})
    (backup := tmp_path / "backup.zip").write_bytes(backup.read_bytes()[:300])
    assert "cut off" in scriptlift.check(backup).text()
