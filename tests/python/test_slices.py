import io
import zipfile

import dexel
import numpy as np
import pytest
from PIL import Image


def test_a_mesh_in_memory_gives_its_layers(box):
    made = dexel.slice(box((0, 0, 0), (4, 2, 3)), pixel=0.25, layer=0.5, aa=1)
    assert made.layers.dtype == np.uint8
    assert made.layers.shape == (6, made.report["height"], made.report["width"])
    assert ((made.layers == 255).sum(axis=(1, 2)) == 16 * 8).all()
    assert made.volume_mm3 == pytest.approx(24)


def test_the_array_and_the_stream_hold_the_pixels_of_the_files(examples, tmp_path):
    knob, options = examples / "knob.scad", {"pixel": 0.3, "layer": 0.9}
    streamed = []
    written = dexel.slice(
        knob, tmp_path / "k.zip", on_layer=lambda *layer: streamed.append(layer), **options
    )
    archive = zipfile.ZipFile(tmp_path / "k.zip")
    names = sorted(name for name in archive.namelist() if name.endswith(".png"))
    files = np.array([Image.open(io.BytesIO(archive.read(name))) for name in names])
    assert written.layers is None
    assert len(np.unique(files)) > 2
    assert [index for index, _ in streamed] == list(range(len(files)))
    np.testing.assert_array_equal([image for _, image in streamed], files)
    np.testing.assert_array_equal(dexel.slice(knob, **options).layers, files)


def test_several_meshes_share_a_plate_and_heights_may_be_an_array(box):
    models = [box((0, 0, 0), (2, 2, 2)), box((0, 0, 0), (3, 3, 1))]
    made = dexel.slice(models, pixel=0.05, layer_heights=np.array([1, 0.5]))
    areas = made.layers.sum(axis=(1, 2)) / 255 * 0.05**2
    np.testing.assert_allclose(areas, [13, 4, 4], rtol=0.01)


def test_a_stack_too_large_for_memory_is_refused_at_once(box):
    with pytest.raises(dexel.InputError, match="on_layer"):
        dexel.slice(box((0, 0, 0), (100, 100, 100)), pixel=0.01)


def test_a_picture_is_the_same_in_memory_and_in_its_file(box, tmp_path):
    picture = dexel.render(box((0, 0, 0), (1, 2, 3)), tmp_path / "p.png", size=(64, 48))
    assert picture.image.shape == (48, 64, 4)
    assert (picture.image[24, 32] != picture.image[0, 0]).any()
    np.testing.assert_array_equal(Image.open(tmp_path / "p.png").convert("RGBA"), picture.image)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("dtype", ["<f4", ">f8", "i2"])
def test_any_layout_of_an_array_is_the_same_mesh(box, dtype, order):
    mesh = box((0, 0, 0), (1, 2, 3))
    given = dexel.Mesh(mesh.vertices.astype(dtype, order), mesh.triangles.astype(">i8", order))
    assert dexel.run("info", given, units="cm")["volume_mm3"] == pytest.approx(6000, rel=1e-3)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda v, t: (v[:, :2], t), "shape"),
        (lambda v, t: (v, t + 0.5), "integers"),
        (lambda v, t: (v, t - 1), "vertices -1 to 6"),
        (lambda v, t: (v, t + 2**32), "mesh has 0 to 7"),
        (lambda v, t: (v * np.nan, t), "finite"),
        (lambda v, t: (v, t[:0]), "empty"),
    ],
)
def test_a_bad_mesh_is_named(box, spoil, message):
    with pytest.raises(dexel.InputError, match=message):
        dexel.slice(dexel.Mesh(*spoil(*box((0, 0, 0), (1, 1, 1)))))


def test_a_repair_is_a_warning_at_the_callers_line(box):
    vertices, triangles = box((0, 0, 0), (1, 1, 1))
    with pytest.warns(dexel.DexelWarning, match="hole") as caught:
        made = dexel.slice(dexel.Mesh(vertices, triangles[1:]))
    assert caught[0].filename == __file__
    assert made.volume_mm3 == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("text", ['"); cube(99); //', "back\\slash\\", "größe\n2", "1+1"])
def test_a_defined_text_stays_text(tmp_path, text):
    model = tmp_path / "m.scad"
    model.write_text('t=""; s=[1,1]; on=false; if (on) cube([len(t), s[0], s[1]]);')
    report = dexel.run("info", model, define={"t": text, "s": np.array([2, 0.5]), "on": True})
    assert report["max"] == pytest.approx([len(text), 2, 0.5], abs=1e-3)
