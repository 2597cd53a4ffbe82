"""Saved rows are reused while their case stays the same, and only then."""

import shutil

import pytest

import slfem
from slfem.studies.batch import jobs
from slfem.studies.batch.checkpoint import FILE_NAME, Checkpoint
from slfem.studies.sweep.rows import study_of
from slfem.support import progress
from tests.support import DATA, PLAIN, QUAY_WALL, ROOT, plain, published

VARY = {"concrete.cover": "40:60:10"}


def test_an_interrupted_sweep_resumes_past_a_torn_line(tmp_path):
    def interrupt(task, share):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), progress.listening(interrupt):
        slfem.sweep(PLAIN, vary=VARY, checkpoint=tmp_path)
    saved = tmp_path / FILE_NAME
    saved.write_bytes(torn := saved.read_bytes()[:-40])
    resumed, again = (slfem.sweep(PLAIN, vary=VARY, checkpoint=tmp_path) for _ in range(2))
    assert (resumed.reused, again.reused) == (1, 3)
    assert resumed.rows == again.rows == slfem.sweep(PLAIN, vary=VARY).rows
    assert saved.read_bytes().startswith(torn)
    changed = slfem.sweep(PLAIN, {"exposure.temperature": 21}, vary=VARY, checkpoint=tmp_path)
    assert changed.reused == 0


def test_a_key_follows_the_study_the_version_and_the_content_of_files(tmp_path, monkeypatch):
    def key(case, *study):
        return jobs.Job.of(study_of(*study or ("run", None)), case).key

    def with_files():
        named = {"section.file": str(mesh), "residual": {"file": str(sheet)}}
        return key(published("mesh-corner", named))

    mesh = shutil.copy(ROOT / "meshes" / "repaired-corner.geo", tmp_path)
    (sheet := tmp_path / "core.csv").write_text("depth (mm),chloride (% of binder)\n10,2\n30,0.5\n")
    keys = [key(plain()), key(plain(), "removal", None), key(plain(), "design", "cover")]
    keys.append(with_files())
    assert with_files() == keys[-1]
    sheet.write_text(sheet.read_text().replace("0.5", "0.6"))
    keys.append(with_files())
    (tmp_path / "repaired-corner.geo").write_text("// another mesh")
    keys.append(with_files())
    monkeypatch.setattr(jobs, "__version__", "99")
    assert len({*keys, key(plain())}) == 7


def test_a_case_that_changes_on_the_way_stops_the_sweep(tmp_path):
    (case := tmp_path / "case.toml").write_text(QUAY_WALL.read_text())
    edit = progress.listening(lambda *_: case.write_text(case.read_text().replace("3.0", "2.0")))
    with edit, pytest.raises(slfem.InputError, match="was changed"):
        slfem.sweep(case, vary={"concrete.cover": [-1, 50]})


def test_format_1_can_be_read_and_continued(tmp_path):
    shutil.copy(DATA / "checkpoint-format-1.jsonl", tmp_path / FILE_NAME)
    Checkpoint(tmp_path).save("new", {"verdict": "added"})
    checkpoint = Checkpoint(tmp_path)
    row = checkpoint.find("2e21a5bf8b104700d1d803fe6ac1c779")
    assert row["deterministic"]["time_to_critical"] == 15.044937313943159
    assert checkpoint.find("1899d752427af33883477d509f714bd9") is None  # Its line is torn.
    assert checkpoint.find("new") == {"verdict": "added"}


@pytest.mark.parametrize(
    ("head", "message"),
    [
        ("my notes", "not a checkpoint"),
        ('{"kind": "slfem sweep checkpoint", "format": 2}', "later"),
    ],
)
def test_another_file_of_that_name_is_left_alone(head, message, tmp_path):
    (tmp_path / FILE_NAME).write_text(head)
    with pytest.raises(slfem.InputError, match=message):
        slfem.sweep(PLAIN, vary=VARY, checkpoint=tmp_path)
    assert (tmp_path / FILE_NAME).read_text() == head
