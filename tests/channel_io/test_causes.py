"""An error in a channel's file names its cause, and not a later symptom."""

import json

import pytest

import zeroerror as ze

HEADER = "state,input,output,next_state,probability\n"


@pytest.mark.parametrize(
    ("rows", "slip"),
    [
        ("good,0,0,good,0.5 god,0,1,good,0.5 good,1,1,good,1", "'god'"),
        ("god,0,1,good,0.5 good,0,0,good,0.5 good,1,1,good,1", "'god'"),
        ("s,left,0,s,0.5 s,lfet,1,s,0.5 s,right,1,s,1", "'lfet'"),
    ],
)
def test_a_sum_that_a_slip_broke_points_to_the_slip(rows, slip, tmp_path):
    (tmp_path / "table.csv").write_text(HEADER + "\n".join(rows.split()))
    with pytest.raises(ze.ZeroErrorError, match=r"sum to 0\.5") as refusal:
        ze.load(tmp_path / "table.csv")
    assert slip in str(refusal.value)


@pytest.mark.parametrize(
    ("label", "encoding"),
    [("表", "cp932"), ("良", "cp932"), ("あ", "cp932"), ("好", "gbk"), ("хорошо", "cp1251")],
)
def test_json_in_another_code_page_is_refused_as_such(label, encoding, tmp_path):
    path = tmp_path / "channel.json"
    ze.save(ze.Channel([(label, 0, 0, label)]), path)
    path.write_bytes(json.dumps(json.loads(path.read_text()), ensure_ascii=False).encode(encoding))
    with pytest.raises(ze.ZeroErrorError, match="JSON must be UTF-8"):
        ze.load(path)
