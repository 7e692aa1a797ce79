import shutil
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from beatforge.errors import InputError
from beatforge.pipeline.config.data import OwnData
from beatforge.pipeline.data.own import import_records
from beatforge.pipeline.data.strips import ARCHIVE, REFERENCE
from beatforge.pipeline.launch.plan import Plan
from beatforge.pipeline.launch.schedule import Request, Schedule
from beatforge.pipeline.launch.stamps import Stamps, foreign_files


@pytest.fixture
def strips(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(data / "challenge-2017", tmp_path / "data/challenge-2017")


def repack(folder, change):
    with ZipFile(folder / ARCHIVE) as old:
        members = {name: change(name, old.read(name)) for name in reversed(old.namelist())}
    with ZipFile(folder / ARCHIVE, "w", ZIP_DEFLATED) as new:
        for name, content in (members | {"training2017/A99995.mat": b"unused"}).items():
            new.writestr(name, content)


def test_an_archive_counts_by_the_members_that_a_job_reads(demo, strips):
    def checksums():
        jobs = (Plan(demo).job(rule, "strip") for rule in ("train_model", "evaluate_model"))
        return [Stamps().sources(job)["data"]["challenge-2017"] for job in jobs]

    training, test = checksums()
    repack(strips, lambda name, content: content)
    with (strips / REFERENCE).open("a") as labels:
        labels.write("A99995,N\n")  # of group 0, which no split has
    (receipt := strips / "fetched.sha256").write_text(receipt.read_text().replace("a", "b", 1))
    assert checksums() == [training, test]

    repack(strips, lambda name, content: content + b"\0" * name.endswith("A00003.mat"))
    assert checksums()[0] == training
    assert checksums()[1] != test


def test_a_stamp_of_format_1_says_what_changed_and_which_files_it_made(
    demo, root, tmp_path, monkeypatch
):
    monkeypatch.chdir(shutil.copytree(root / "tests/released/stamp-1", tmp_path / "copy"))
    job = Plan(demo).job("export_model", "qvat")
    assert Stamps().reason(job) == "its settings changed: params.yaml"
    assert foreign_files(job) == []

    (notes := Path("results/models/qvat/export/notes.txt")).write_text("mine")
    assert notes in foreign_files(job)
    with pytest.raises(InputError, match="export_model qvat is due, and would delete"):
        Schedule(Plan(demo), Request(("export",))).refuse_to_delete()


def test_importing_records_never_replaces_the_users_own_folder(data, tmp_path):
    (mine := tmp_path / "data/clinic").mkdir(parents=True)
    for path in data.glob("mitdb/100.*"):
        shutil.copy(path, mine)
    before = {path: path.read_bytes() for path in mine.iterdir()}
    own = OwnData(folder=str(mine), test="100")
    with pytest.raises(InputError, match="give the entry another name"):
        import_records("clinic", own, tmp_path / "data")
    for _ in range(2):
        import_records("copied", own, tmp_path / "data")
    assert {path: path.read_bytes() for path in mine.iterdir()} == before
    assert sorted(path.name for path in mine.parent.iterdir()) == ["clinic", "copied"]
