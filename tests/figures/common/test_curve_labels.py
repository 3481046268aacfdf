from irp.figures.common.curve_labels import Labels
from irp.figures.drawing.plot import Axis


def test_labels_that_want_one_place_take_turns_and_the_last_is_left_out():
    labels = Labels(Axis("x", 0, 1), Axis("y", 0, 1))
    for text in ("first", "second", "third"):
        labels.add(0.5, 0.5, text, sides="n s")
    above, below = labels.notes
    assert (above.text, below.text) == ("first", "second")
    assert above.offset[1] > 0 > below.offset[1]
