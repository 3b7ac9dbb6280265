"""`dexel gym`, `compare` and `generate` as their users meet them. $DEXEL names the program."""

import http.client
import importlib.util
import io
import json
import math
import os
import runpy
import signal
import struct
import subprocess
import tempfile
import unittest
import zipfile
from pathlib import Path

DEXEL = os.environ["DEXEL"]
EXAMPLES = Path(__file__).resolve().parents[2] / "examples" / "sequences"
NEW, JOIN, CUT = (f"{name}FeatureOperation" for name in ("NewBody", "Join", "Cut"))


def dexel(*arguments):
    done = subprocess.run([DEXEL, *map(str, arguments), "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)


def example(name):
    return json.loads((EXAMPLES / name).read_text())


def point(x, y, z=0):
    return {"x": x, "y": y, "z": z}


def areas(data):
    return sorted(round(profile["properties"]["area"], 6) for profile in data["profiles"].values())


def tetrahedron_smt():
    """A unit corner in centimetres, with a record for each edge of each face."""
    corners = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
    faces = {(0, 2, 1): "0 0 -1", (0, 1, 3): "0 -1 0", (0, 3, 2): "-1 0 0", (1, 2, 3): "1 1 1"}
    records = {
        "b": "body $-1 -1 $-1 $l $-1 $-1",
        "l": "lump $-1 -1 $-1 $-1 $s $b",
        "s": "shell $-1 -1 $-1 $-1 $-1 $f0",
        "line": "straight-curve",
    }
    for i, corner in enumerate(corners):
        records[f"v{i}"] = f"vertex $-1 -1 $-1 $-1 0 $p{i}"
        records[f"p{i}"] = "point $-1 -1 $-1 {} {} {}".format(*corner)
    for i, (face, normal) in enumerate(faces.items()):
        following = f"f{i + 1}" if i < 3 else "-1"
        records[f"f{i}"] = f"face $-1 -1 $-1 ${following} $o{i} $s $-1 $n{i} forward"
        records[f"o{i}"] = f"loop $-1 -1 $-1 $-1 $c{i}0"
        records[f"n{i}"] = "plane-surface $-1 -1 $-1 {} {} {} ".format(*corners[face[0]]) + normal
        for k in range(3):
            after = (k + 1) % 3
            records[f"c{i}{k}"] = f"coedge $-1 -1 $-1 $c{i}{after} $-1 $-1 $e{i}{k} forward"
            records[f"e{i}{k}"] = f"edge $-1 -1 $-1 $v{face[k]} 0 $v{face[after]} 1 $-1 $line"
    number = {f"${name}": f"${i}" for i, name in enumerate(records)}
    lines = [" ".join(number.get(word, word) for word in text.split()) for text in records.values()]
    return "\n".join(["22600 0 2 4", "0", "10 1e-06 1e-10", *lines])


class Server:
    def __init__(self, *flags):
        self.folder = tempfile.TemporaryDirectory()
        command = [DEXEL, "gym", "--port", "0", *flags]
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, cwd=self.folder.name)
        self.address = self.process.stderr.readline().decode().split("//")[1].strip()

    def close(self):
        self.process.terminate()
        self.process.communicate()
        self.folder.cleanup()

    def post(self, body, headers=None, method="POST"):
        connection = http.client.HTTPConnection(self.address)
        try:
            connection.request(method, "/", body, headers or {})
            reply = connection.getresponse()
            return reply.status, reply.read()
        finally:
            connection.close()

    def send(self, command, **data):
        return self.post(json.dumps({"command": command, "data": data}))

    def file(self, command, **data):
        status, body = self.send(command, **data)
        assert status == 200, body
        return body

    def call(self, command, **data):
        return json.loads(self.file(command, **data)).get("data")

    def error(self, command, **data):
        status, body = self.send(command, **data)
        assert status == json.loads(body)["status"] == 500, body
        return json.loads(body)["message"]


class GymTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.gym = Server("--max-request", "0.25")
        cls.addClassCleanup(cls.gym.close)

    def setUp(self):
        self.gym.call("clear")

    def box(self, side=2, height=1):
        name = self.gym.call("add_sketch", sketch_plane="xy")["sketch_name"]
        for x, y in [(0, 0), (side, 0), (side, side), (0, side)]:
            self.gym.call("add_point", sketch_name=name, pt=point(x, y))
        (profile,) = self.gym.call("close_profile", sketch_name=name)["profiles"]
        extrude = {"sketch_name": name, "profile_id": profile, "distance": height}
        return self.gym.call("add_extrude", **extrude, operation=CUT)

    def test_a_sketch_on_a_face_takes_world_points(self):
        faces = self.box()["extrude"]["faces"]
        roles = [face["location_in_feature"] for face in faces]
        self.assertEqual(roles, ["StartFace", *["SideFace"] * 4, "EndFace"])
        (side,) = (face for face in faces if face["point_on_face"]["x"] == 2)
        for selector in (side["face_id"], point(2.005, 1, 0.5)):
            name = self.gym.call("add_sketch", sketch_plane=selector)["sketch_name"]
        circle = {"sketch_name": name, "radius": 0.25, "transform": "World"}
        self.assertIn("off the sketch", self.gym.error("add_circle", **circle, pt=point(1, 1, 1)))
        (profile,) = self.gym.call("add_circle", **circle, pt=point(2, 1, 0.5))["profiles"]
        extrude = {"sketch_name": name, "profile_id": profile, "operation": JOIN}
        self.assertIn("extent is zero", self.gym.error("add_extrude", **extrude, distance=0))
        data = self.gym.call("add_extrude", **extrude, distance=3)
        self.assertAlmostEqual(data["bounding_box"]["max_point"]["x"], 5)
        self.assertIsInstance(data["bounding_box"]["min_point"]["x"], float)
        self.assertNotIn("iou", data)
        graph = self.gym.call("graph", format="PerExtrude", sequence=False, labels=True)["graph"]
        (pin,) = (node for node in graph["nodes"] if node["surface_type"] == "CylinderSurfaceType")
        self.assertAlmostEqual(pin["area"], 1.5 * math.pi)
        self.assertAlmostEqual(pin["max_curvature"], 4)
        self.assertEqual((pin["operation_label"], pin["timeline_index_label"]), (JOIN, 4))

    def test_arcs_turn_counter_clockwise_about_their_second_point(self):
        name = self.gym.call("add_sketch", sketch_plane="XZ")["sketch_name"]
        self.gym.call("add_arc", sketch_name=name, pt1=point(2, 0), pt2=point(0, 0), angle=90)
        self.assertIn("too few", self.gym.error("close_profile", sketch_name=name))
        data = self.gym.call("add_line", sketch_name=name, pt1=point(0, 2), pt2=point(2, 0))
        self.assertEqual(areas(data), [round(math.pi - 2, 6)])

    def test_stored_sketches_are_drawn_moved_and_circles_keep_their_radius(self):
        sketch = example("bracket.json")["entities"]["sketch1"]
        hole = math.pi / 16
        data = self.gym.call("reconstruct_sketch", sketch_data=sketch)
        self.assertEqual(areas(data), [round(hole, 6)] * 2 + [round(24 - 2 * hole, 6)])
        moves = {"scale": point(2, 1, 1), "rotate": point(0, 0, 90), "translate": point(1, 0)}
        data = self.gym.call("reconstruct_sketch", sketch_data=sketch, sketch_plane="YZ", **moves)
        self.assertEqual(areas(data)[-1], round(48 - 2 * hole, 6))
        centres = [profile["properties"]["centroid"] for profile in data["profiles"].values()]
        self.assertIn((-2, 4), [(round(at["x"], 6), round(at["y"], 6)) for at in centres])

    def test_a_list_of_actions_keeps_those_before_a_bad_one(self):
        self.box()
        step = self.gym.file("brep", file="box.step").decode()
        target = self.gym.call("set_target", file="box.STEP", file_data=step)
        self.assertEqual(target, self.gym.call("revert_to_target"))
        self.assertAlmostEqual(target["bounding_box"]["max_point"]["x"], 2)
        ids = {round(node["normals"][2]): node["id"] for node in target["graph"]["nodes"]}
        good = {"start_face": ids[1], "end_face": ids[-1], "operation": NEW}
        actions = [good, good | {"end_face": ids[0]}]
        message = self.gym.error("add_extrudes_by_target_face", actions=actions, revert=False)
        self.assertIn("not parallel", message)
        self.assertEqual(len(self.gym.call("graph", format="PerFace")["graph"]["nodes"]), 6)
        data = self.gym.call("add_extrudes_by_target_face", actions=[good], revert=True)
        self.assertAlmostEqual(data["iou"], 1)
        self.assertEqual(len(data["graph"]["links"]), 12)

    def test_a_flat_smt_file_is_a_target_and_a_curved_one_is_refused(self):
        text = tetrahedron_smt()
        graph = self.gym.call("set_target", file="a.smt", file_data=text)["graph"]
        heights = [round(node["normals"][2], 3) for node in graph["nodes"]]
        self.assertEqual((heights, len(graph["links"])), ([-1, 0, 0, 0.577], 6))
        for bad in (text.replace("plane-surface", "cone-surface"), text[:-40]):
            self.assertIn("flat faces", self.gym.error("set_target", file="a.smt", file_data=bad))

    def test_exports_are_in_centimetres_and_names_never_become_paths(self):
        self.gym.call("reconstruct", **example("bracket.json"))
        stl = self.gym.file("mesh", file="../a.stl")
        xs = [struct.unpack_from("<f", stl, at)[0] for at in range(96, len(stl), 50)]
        self.assertEqual((min(xs), max(xs)), (-3, 3))
        self.assertIn(b"\nvn ", self.gym.file("mesh", file="a.obj"))
        picture = self.gym.file("screenshot", file="a.png", width=40, height=30)
        self.assertEqual(struct.unpack_from(">II", picture, 16), (40, 30))
        drawings = zipfile.ZipFile(io.BytesIO(self.gym.file("sketches", format=".dxf")))
        self.assertIn(b"CIRCLE", drawings.read("Sketch3.dxf"))
        steps = self.gym.file("graph", format="PerFace", sequence=True, file="../../x/up.json")
        archive = zipfile.ZipFile(io.BytesIO(steps))
        self.assertTrue(all(name.startswith("up_") for name in archive.namelist()))
        actions = json.loads(archive.read("up_sequence.json"))["sequence"]
        self.assertEqual([action["operation"] for action in actions], [NEW, JOIN, JOIN])
        last = {node["id"] for node in json.loads(archive.read(actions[-1]["graph"]))["nodes"]}
        self.assertLessEqual({action["start_face"] for action in actions}, last)
        self.assertIn("only Fusion", self.gym.error("brep", file="a.f3d"))
        self.assertEqual(os.listdir(self.gym.folder.name), [])

    def test_bad_requests_are_refused_and_change_nothing(self):
        self.box()
        clear = json.dumps({"command": "clear"})
        self.assertTrue(self.gym.address.startswith("127.0.0.1:"))
        self.assertEqual(self.gym.post(clear, {"Origin": "null"})[0], 403)
        self.assertEqual(self.gym.post(clear, method="GET")[0], 400)
        for body in ("", "{", "[]", '{"data": 1}', "[" * 9999, b"\xff\xfe"):
            self.assertEqual(self.gym.post(body)[0], 400)
        padded = (clear + " " * 262144).encode()
        self.assertEqual(self.gym.post(padded)[0], 413)
        self.assertEqual(self.gym.post(iter([padded]))[0], 413)
        self.assertIn("no command", self.gym.error("explode"))
        self.assertIn('"pt" is missing', self.gym.error("add_point", sketch_name="Sketch1"))
        self.assertIn("not a STEP", self.gym.error("set_target", file="a.step", file_data="?"))
        broken = {"curves": {"c": {"type": "SketchLine"}}}
        self.gym.error("reconstruct_sketch", sketch_data=broken)
        self.assertEqual(self.gym.call("add_sketch", sketch_plane="XY")["sketch_name"], "Sketch2")

    def test_the_design_outlives_the_process_of_opencascade(self):
        before = self.box()["graph"]
        children = Path(f"/proc/{self.gym.process.pid}/task").glob("*/children")
        (worker,) = (int(pid) for path in children for pid in path.read_text().split())
        os.kill(worker, signal.SIGSEGV)
        self.gym.send("graph", format="PerFace")
        self.assertEqual(self.gym.call("graph", format="PerFace")["graph"], before)

    def test_a_port_in_use_is_an_error_and_detach_stops_the_server(self):
        port = self.gym.address.split(":")[1]
        second = subprocess.run([DEXEL, "gym", "--port", port], capture_output=True, check=False)
        self.assertEqual(second.returncode, 2)
        other = Server()
        self.addCleanup(other.close)
        other.call("detach")
        self.assertEqual(other.process.wait(), 0)


class CommandLineTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def test_compare_takes_any_two_models(self):
        shaft = EXAMPLES / "stepped_shaft.json"
        shorter = example("stepped_shaft.json")
        del shorter["timeline"][-2:]
        (self.folder / "shorter.json").write_text(json.dumps(shorter))
        dexel("replay", self.folder / "shorter.json", "-o", self.folder / "shorter.stl")
        turned = math.pi * (4 + 0.72 - 0.24)
        exact = dexel("compare", shaft, self.folder / "shorter.json")
        self.assertEqual(exact["method"], "booleans")
        self.assertAlmostEqual(exact["iou"], turned / (turned + 0.64))
        rough = dexel("compare", self.folder / "shorter.stl", shaft, "--voxels", 128)
        self.assertEqual(rough["method"], "voxels")
        self.assertAlmostEqual(rough["iou"], exact["iou"], delta=0.002)

    def test_one_seed_gives_one_set_of_designs_whatever_the_threads(self):
        sets = []
        for threads in (1, 2):
            out = self.folder / str(threads)
            dexel("generate", "synthetic", "--count", 4, "-o", out, "--threads", threads)
            sets.append([path.read_text() for path in sorted(out.iterdir())])
        self.assertEqual(sets[0], sets[1])
        self.assertEqual(len(set(sets[0])), 4)
        self.assertEqual(dexel("replay", out)["matched"], 4)

    @unittest.skipUnless(importlib.util.find_spec("cadquery"), "CadQuery is not installed")
    def test_cadquery_builds_the_same_solids_from_the_scripts(self):
        for design in dexel("replay", EXAMPLES, "-o", self.folder, "--format", "py")["designs"]:
            script = self.folder / design["file"].replace(".json", ".py")
            points, triangles = runpy.run_path(str(script))["result"].val().tessellate(1e-3, 0.1)
            volume = sum(points[a].dot(points[b].cross(points[c])) for a, b, c in triangles) / 6
            self.assertAlmostEqual(volume / design["volume_mm3"], 1, delta=1e-3)

    @unittest.skipUnless(importlib.util.find_spec("cadquery"), "CadQuery is not installed")
    def test_cadquery_meshes_the_scripts_of_parts_whose_faces_only_touch(self):
        cq = importlib.import_module("cadquery")

        def rod(radius, length, start, direction=(0, 0, 1)):
            return cq.Solid.makeCylinder(radius, length, cq.Vector(start), cq.Vector(direction))

        def block(size, corner=(0, 0, 0)):
            return cq.Solid.makeBox(*size, corner)

        parts = {
            "a hole at a wall": [block((40, 20, 6)).cut(rod(2.5, 6, (17, 2.5, 0)))],
            "a pin in a cup": [
                rod(9, 8, (0, 0, 0)).cut(rod(6, 8, (0, 0, 3))),
                rod(3, 9, (1.8, 2.4, 3)),
            ],
        }
        # The script rounds the plate's corner, and so moves its line of contact past the rod's end.
        end, radius = 141 - 3e-6, math.sqrt(2)
        corners = [(1, -1), (-15, -17), (7.3, -17), (7.3, 9.3), (-1, 1)]
        outline = cq.Workplane("YZ").polyline([(end + y, end + z) for y, z in corners]).close()
        parts["a rod along a plate"] = [
            outline.extrude(radius, both=True).val(),
            rod(radius, end * math.sqrt(2), (0, 0, 0), (0, 1, 1)),
        ]
        for name, bodies in parts.items():
            with self.subTest(name):
                part, script = self.folder / "part.step", self.folder / "part.py"
                cq.Compound.makeCompound(bodies).exportStep(str(part))
                self.assertTrue(
                    dexel("reconstruct", part, "-o", script, "--time-limit", 1e5)["exact"]
                )
                solid = runpy.run_path(str(script))["result"].val()
                self.assertTrue(solid.isValid())
                points, triangles = solid.tessellate(0.1, 0.1)
                volume = sum(points[a].dot(points[b].cross(points[c])) for a, b, c in triangles) / 6
                self.assertAlmostEqual(
                    volume / sum(body.Volume() for body in bodies), 1, delta=3e-3
                )


if __name__ == "__main__":
    unittest.main()
