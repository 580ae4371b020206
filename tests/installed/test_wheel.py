from tests.bench import ROOT

PACKAGES = ("scriptlift", "targets", "transpile", "runtime_lib")


def test_the_wheel_holds_every_file_of_the_packages(installed, clone):
    files = (path for name in PACKAGES for path in (ROOT / name).rglob("*.*"))
    listed = [file.relative_to(ROOT).as_posix() for file in files if file.suffix != ".pyc"]
    assert {f"{package}/py.typed" for package in PACKAGES} < set(listed)
    assert [name for name in listed if not (installed.packages / name).is_file()] == []
    where = installed.run("python", "-c", "import targets; print(targets.__file__)", cwd=clone)
    assert where.startswith(str(installed.packages))


def test_every_dialect_under_the_conditions_of_windows(installed, clone):
    def scriptlift(*arguments):
        return installed.run("scriptlift", *arguments, cwd=clone, **installed.like_windows)

    (script := clone / "examples" / "水.bas").write_text('PRINT "水 5 °C"', "utf-8")
    scriptlift("convert", "examples", "-o", "out")
    for module in ROOT.glob("examples/*/*.py"):
        made = clone / "out" / module.parent.name / module.name
        assert made.read_bytes() == module.read_bytes()
    assert 'encoded("水 5 °C", DEVICE_ENCODING)' in scriptlift("convert", script, "-o", "-")
    assert scriptlift("run", script, "--state", "state").startswith("\\u6c34 5 ")
    assert "agree" in scriptlift("verify", script, "--scenarios", "2")
    scriptlift("review", script, "-o", "review")
    assert "水 5 °C" in next(clone.glob("review/*.html")).read_text("utf-8")
