import pytest

from earlight.errors import EarlightError
from earlight.outputs.robot.room import built_in_rooms, load_room

ROOM = """
version = 1
name = "Sótão"
size_m = [6, 5]
walls = [{ from_m = [3, 0], to_m = [3, 3] }]
furniture = [{ name = "Bed", corner_m = [4.5, 0], size_m = [1.5, 1.5] }]

[route]
start_m = [1, 1]
waypoints_m = [[1, 4]]
goal_m = [5, 4]
"""


def load(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "room.toml"
    path.write_text(text, encoding=encoding)
    return load_room(str(path))


def test_built_in_rooms_load_by_name_in_any_case():
    assert built_in_rooms() == ["flat", "hall", "living-room"]
    assert load_room(" Living Room ") == load_room()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_notepad_saves_it_is_the_same_room(tmp_path, encoding):
    untidy = ROOM.replace("size_m = [6", "Size-M = [6").replace("[route]", "[Route]")
    assert load(tmp_path, untidy, encoding) == load(tmp_path, ROOM)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("version = 1", "version = 2\ndoors = 3", "version 2.*Update Earlight"),
        ("goal_m = [5, 4]", "goal_m = [7, 4]", r"\[7, 4\] is outside the room"),
        ("goal_m = [5, 4]", "goal_m = [5.2, 0.7]", "from walls and furniture"),
        ("start_m = [1, 1]", "start_m = [2.9, 1]", "from walls and furniture"),
        ("waypoints_m = [[1, 4]]", "", r"blocked from \[1, 1\] to \[5, 4\]; add a waypoint"),
        ("goal_m", "goal", "did you mean goal_m"),
        ("size_m = [6, 5]", "size_m = [6, nan]", "size_m"),
        ("size_m = [6, 5]", "size_m = [600, 500]", "200"),
        ("[[1, 4]]", "[" + "[1, 4], " * 101 + "]", "at most 100"),
    ],
    ids=lambda value: value[:20],
)
def test_a_room_that_cannot_work_is_refused_with_the_cause(tmp_path, right, wrong, message):
    with pytest.raises(EarlightError, match=message):
        load(tmp_path, ROOM.replace(right, wrong))


def test_an_unknown_name_lists_the_rooms():
    with pytest.raises(EarlightError, match="flat, hall, living-room"):
        load_room("kitchen")


@pytest.mark.parametrize(
    ("path", "clear"),
    [
        (((2, 1), (4, 1)), False),
        (((2, 3.2), (4, 3.2)), False),
        (((2, 3.3), (4, 3.3)), True),
        (((4, 2), (5, 1)), False),
        (((1, 4), (1, 4.9)), False),
    ],
)
def test_the_robot_has_a_width(tmp_path, path, clear):
    assert load(tmp_path, ROOM).is_clear(path) is clear
