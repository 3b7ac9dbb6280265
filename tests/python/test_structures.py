import dexel
import numpy as np
import pytest


def test_a_bar_stretches_by_hookes_law(bar):
    result = dexel.analyze(bar)
    assert result.compliance == pytest.approx(8 * 0.6, rel=1e-5)
    assert result.displacement.shape == (1, 5, 13, 2)
    np.testing.assert_allclose(result.displacement[0, 2, :, 0], np.linspace(0, 0.6, 13), atol=1e-5)
    np.testing.assert_allclose(result.stress, np.full((4, 12), 2), rtol=1e-3)


def test_stiffness_goes_with_the_cube_of_a_density(bar):
    density = np.ones((4, 12))
    density[:, :3] = 0.5
    result = dexel.analyze(bar, density)
    assert result.displacement[0, 0, [3, 12], 0] == pytest.approx([1.2, 1.2 + 0.45], rel=1e-4)
    np.testing.assert_array_equal(result.density, density)


def test_fields_in_space_run_from_z_to_x(box):
    problem = {
        "size": [6, 4, 2],
        "elements": [6, 4, 2],
        "supports": [{"box": [[0, 0, 0], [0, 4, 2]], "fix": "xyz"}],
        "loads": [{"box": [[6, 0, 0], [6, 0, 0]], "force": [0, 0, -1]}],
    }
    result = dexel.analyze(problem, box((0, 0, 0), (6, 3, 1)))
    expected = np.zeros((2, 4, 6))
    expected[:1, :3] = 1
    np.testing.assert_array_equal(result.density, expected)
    assert -result.displacement[0, 0, 0, 6, 2] == pytest.approx(result.compliance, rel=1e-4)


@pytest.mark.parametrize(
    ("density", "message"),
    [(np.ones((12, 4)), r"needs \(4, 12\)"), (np.full((4, 12), np.nan), "not from 0 to 1")],
)
def test_a_bad_density_is_named(bar, density, message):
    with pytest.raises(dexel.InputError, match=message):
        dexel.analyze(bar, density)


def test_an_error_in_a_mapping_names_its_key_and_no_scratch_folder(bar):
    with pytest.raises(dexel.InputError, match=r"^problem\.json.*materal"):
        dexel.analyze(bar | {"materal": {}})


def test_a_regions_model_is_relative_to_the_current_folder(bar, tmp_path, monkeypatch):
    (tmp_path / "hole.csg").write_text("cube(size = [3, 1, 1]);")
    monkeypatch.chdir(tmp_path)
    density = dexel.analyze(bar | {"void": [{"model": "hole.csg"}]}).density
    assert np.argwhere(density == 0).tolist() == [[0, 0], [0, 1], [0, 2]]


def test_a_design_agrees_with_its_mesh_and_its_script(tmp_path):
    problem = {
        "size": [40, 20],
        "elements": [40, 20],
        "volume_fraction": 0.5,
        "supports": [{"box": [[0, 0], [0, 20]], "fix": "xy"}],
        "loads": [{"box": [[40, 10], [40, 10]], "force": [0, -1]}],
    }
    design = dexel.optimize(problem, depth=3, iterations=20, starts=1)
    corners = design.mesh.vertices[design.mesh.triangles]
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(400, rel=0.05)
    (tmp_path / "d.scad").write_text(design.scad)
    for model in (design.mesh, tmp_path / "d.scad", design.density):
        assert dexel.analyze(problem, model).compliance == pytest.approx(design.compliance, 0.02)
