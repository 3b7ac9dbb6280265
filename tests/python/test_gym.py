import dexel
import gymnasium
import numpy as np
import pytest
from dexel.gym import CUT, JOIN, NEW_BODY, ReconstructEnv
from gymnasium.utils.env_checker import check_env


@pytest.fixture
def shaft(examples):
    return examples / "sequences/stepped_shaft.json"


@pytest.mark.filterwarnings("error")
def test_it_passes_gymnasiums_checks(examples):
    targets = sorted((examples / "sequences").glob("*.json"))
    check_env(gymnasium.make("dexel/Reconstruct-v0", targets=targets).unwrapped)


def test_the_face_graph_is_padded_and_symmetric(shaft):
    faces = dexel.run("replay", shaft)["faces"]
    seen, _ = ReconstructEnv(shaft, max_faces=faces + 3).reset()
    assert seen["present"].tolist() == [1] * faces + [0] * 3
    assert (seen["adjacency"] == seen["adjacency"].T).all()
    assert (seen["adjacency"].any(axis=0) == seen["present"]).all()
    with pytest.raises(dexel.InputError, match=f"has {faces} faces"):
        ReconstructEnv(shaft, max_faces=faces - 1).reset()


def test_greedy_play_rebuilds_a_part_and_earns_its_iou(shaft, tmp_path):
    env = ReconstructEnv(shaft)
    pairs, actions = np.argwhere(env.reset()[0]["sweeps"]).tolist(), []

    def play(actions):
        env.reset()
        steps = [env.step(action) for action in actions]
        return sum(step[1] for step in steps), steps[-1][2]

    while len(actions) < 5 and not (actions and play(actions)[1]):
        operations = (JOIN, CUT) if actions else (NEW_BODY,)
        choices = [[*actions, (*pair, operation)] for pair in pairs for operation in operations]
        actions = max(choices, key=play)
        earned, _ = play(actions)
        env.save(tmp_path / "made.step")
        assert dexel.run("compare", tmp_path / "made.step", shaft)["iou"] == pytest.approx(
            earned, abs=0.03
        )
    assert play(actions) == (pytest.approx(1), True)


def test_a_refused_action_costs_a_step_and_changes_nothing(shaft):
    env = ReconstructEnv(shaft, max_faces=40, max_steps=3)
    first, _ = env.reset()
    legal = np.argwhere(first["sweeps"])[0]
    for number, action in enumerate([(*legal, CUT), (0, 0, NEW_BODY), (39, 0, NEW_BODY)]):
        seen, reward, terminated, truncated, info = env.step(action)
        assert (reward, terminated, truncated, info["refused"]) == (0, False, number == 2, True)
        np.testing.assert_array_equal(seen["faces"], first["faces"])
    with pytest.raises(dexel.InputError, match="is not in"):
        env.step((40, 0, NEW_BODY))


def test_environments_in_processes_step_alike(shaft):
    envs = gymnasium.make_vec("dexel/Reconstruct-v0", 2, "async", targets=shaft)
    seen, _ = envs.reset(seed=1)
    action = (*np.argwhere(seen["sweeps"][0])[0], NEW_BODY)
    rewards = envs.step(np.array([action, action]))[1]
    envs.close()
    assert rewards[0] == rewards[1] > 0
