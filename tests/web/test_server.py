"""The server as a process: what it refuses, what it keeps, and that it agrees with the commands."""

import http.client
import io
import json
import signal
import socket
import zipfile
from urllib.parse import urlsplit

import psutil
import pytest
import tomli_w

import evacplan
from running import command, process
from serving import eventually, is_busy, serving
from towns import LEAST, fork, place

pytestmark = pytest.mark.slow
SECRET = "name,lon,lat\nThe secret hall,9.01,48\n"


def write(folder, name, cars=20, **tables):
    (folder / "town.osm").exists() or (folder / "town.osm").write_bytes(fork().xml())
    document = {
        "network": {"osm": "town.osm"},
        "departures": {"duration_s": 30},
        "origins": [place("Home", 0, 0, vehicles=cars)],
        "shelters": [place("Hall", 1400, 0)],
        "method": {"zonal": LEAST["zonal"]},
    }
    (folder / f"{name}.toml").write_text("# Ours.\n" + tomli_w.dumps(document | tables), "utf-8")
    return name


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    outer = tmp_path_factory.mktemp("outer")
    (outer / "secret.csv").write_text(SECRET)
    (outer / "elsewhere.osm").write_bytes(fork().xml())
    with serving(outer / "plans", EVACPLAN_DATA=str(outer), no_proxy="127.0.0.1") as own:
        yield own


def raw(served, path, method="GET", **headers):
    """The status and body of a request whose path and headers no library has tidied."""
    address = urlsplit(served.address)
    connection = http.client.HTTPConnection(address.netloc, timeout=30)
    connection.request(method, path.replace("/TOKEN/", address.path), headers=headers)
    answer = connection.getresponse()
    return answer.status, answer.read().decode(errors="replace")


def test_it_listens_on_loopback_alone_and_a_new_folder_gets_the_demo(served):
    sockets = psutil.Process(served.process.pid).net_connections()
    assert {own.laddr.ip for own in sockets if own.status == "LISTEN"} == {"127.0.0.1"}
    assert evacplan.load_scenario(served.folder / "demo.toml").origins


def test_a_request_needs_the_token_and_our_own_host_and_origin(served):
    port, token = urlsplit(served.address).port, urlsplit(served.address).path.strip("/")
    for headers in ({}, {"Host": f"localhost:{port}"}, {"Origin": f"http://127.0.0.1:{port}"}):
        assert raw(served, "/TOKEN/api/plans", **headers)[0] == 200
    for path in ("/", "/api/plans", f"/{token[:-1]}/", f"/{token}x/", f"/x/{token}/", "/%C3%A4/"):
        assert raw(served, path)[0] == 403
    for headers in (
        {"Host": f"evil.example:{port}"},
        {"Host": f"127.0.0.1.evil.example:{port}"},
        {"Origin": "http://evil.example"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Origin": "null"},
    ):
        assert raw(served, "/TOKEN/api/demo", "POST", **headers)[0] == 403
    assert not (served.folder / "demo-2.toml").exists()


def test_no_path_or_link_in_a_request_reads_outside_the_folder(served):
    key = "0" * 20
    (served.folder / "linked.toml").symlink_to("../secret.csv")
    (served.folder / "runs" / key / "confirmed").mkdir(parents=True)
    (served.folder / "runs" / key / "check.json").symlink_to("../../../secret.csv")
    for path in (
        "plans/linked",
        "plans/linked/scenario.toml",
        "plans/..%2Fsecret/scenario.toml",
        f"results/{key}/check.json",
        f"results/{key}/briefing/../../../../secret.csv",
        f"results/{key}/briefing/..%2F..%2F..%2F..%2Fsecret.csv",
        f"results/{key}/briefing/{served.folder.parent}/secret.csv",
        f"results/{key}/briefing/%00",
        "results/../briefing/secret.csv",
        "../../server.py",
    ):
        status, body = raw(served, f"/TOKEN/api/{path}")
        assert status in (400, 404), path
        assert "secret hall" not in body
    assert "linked" not in [own["plan"] for own in served.get("plans")["plans"]]


def test_an_upload_needs_a_plain_name_and_a_kind_that_is_read(served):
    (served.folder / "out.csv").symlink_to("../secret.csv")
    before = sorted(served.folder.parent.glob("*")), sorted(served.folder.glob("*"))
    names = "../a.csv", "..\\a.csv", ".a.csv", "a.py", "a.html", "c:a.csv", "a\n.csv", "out.csv"
    for name in (*names, "a" * 300 + ".csv", "nul.csv"):
        assert not served.upload(name, b"x", params={"replace": True}).ok, name
    assert (sorted(served.folder.parent.glob("*")), sorted(served.folder.glob("*"))) == before
    assert (served.folder.parent / "secret.csv").read_text() == SECRET


def test_an_upload_keeps_the_size_limit_whether_it_states_its_size_or_not(served):
    stated = raw(served, "/TOKEN/api/files/big.csv", "PUT", **{"Content-Length": "200000001"})
    assert stated[0] == 400
    assert "larger than the limit of 200 MB" in stated[1]
    streamed = served.upload("big.toml", (b"#" * 10**6 for _ in range(51)))
    assert "larger than the limit of 50 MB" in streamed.text
    assert not list(served.folder.glob("big.*"))


def test_an_upload_replaces_a_file_only_when_told_to_and_the_old_one_is_kept(served):
    assert served.upload("list.csv", b"old").ok
    assert served.upload("list.csv", b"old").ok
    assert served.upload("list.csv", b"new").status_code == 409
    assert served.upload("list.csv", b"new", params={"replace": True}).ok
    assert (served.folder / "list.csv").read_bytes() == b"new"
    assert [path.read_bytes() for path in served.folder.glob("removed/*list.csv")] == [b"old"]


def test_a_scenario_cannot_name_a_file_outside_nor_get_one_into_its_archive(served):
    plan = write(served.folder, "nosy", shelters="../secret.csv")
    (fault,) = served.view(served.settled(plan), "check")["faults"]
    assert fault.startswith("../secret.csv: this lies outside the folder")
    archive = zipfile.ZipFile(io.BytesIO(served.ask("GET", f"plans/{plan}/scenario.zip").content))
    assert archive.namelist() == ["nosy.toml", "town.osm"]
    write(served.folder, plan, network={"osm": "elsewhere.osm"})
    assert "is missing" in served.view(served.settled(plan), "check")["faults"][0]


def test_a_scenarios_map_is_downloaded_only_when_the_user_asks(served, server):
    server.answers["/far.osm"] = [fork().xml()]
    network = {"osm": "far.osm", "url": f"{server.url}/far.osm"}
    plan = write(served.folder, "far", network=network)
    assert served.settled(plan)["jobs"]["check"]["needs_download"]
    assert served.outcome(served.post("maps", **network))["needs_download"]
    assert not server.requests
    assert served.outcome(served.post(f"plans/{plan}/map"))["state"] == "done"
    served.post(f"plans/{plan}/retry")
    assert served.settled(plan)["jobs"]["zonal"] == {"state": "done"}
    assert len(server.requests) == 1


def test_estimate_and_confirmation_are_those_of_the_commands(served, tmp_path):
    plan = write(served.folder, "same", drivers={"ignoring_share": 0.25})
    served.edit(plan, (["closures", 0], {"street": "Short Cut"}))
    state = served.settled(plan)
    served.post(f"plans/{plan}/confirm", key=state["key"])
    assert served.settled(plan)["jobs"]["confirmed"] == {"state": "done"}
    zipfile.ZipFile(io.BytesIO(served.ask("GET", f"plans/{plan}/scenario.zip").content)).extractall(
        tmp_path
    )
    assert command("plan", "same.toml", "--engine=queue", cwd=tmp_path).returncode == 0
    assert command("confirm", "runs/same-plan", cwd=tmp_path).returncode == 0
    ours, theirs = served.folder / "runs" / state["key"], tmp_path / "runs"
    for file in ("zonal/trips.csv", "unmanaged/trips.csv"):
        assert (ours / file).read_bytes() == (theirs / "same-plan" / file).read_bytes()
    for file in ("replays.csv", "zonal/trips.csv", "zonal/orders.csv"):
        other = theirs / "same-plan-confirmed" / file
        assert (ours / "confirmed" / file).read_bytes() == other.read_bytes()
    assert "Long Way" in served.view(state, "confirmed")["orders"]["zones"][0]["route"]


def test_a_comment_starts_no_new_run_but_a_changed_file_does(served):
    halls = served.folder / "halls.csv"
    halls.write_text("name,lon,lat\nNear,{lon},{lat}\n".format(**place("", 1200, 0)))
    plan = write(served.folder, "listed", shelters="halls.csv")
    first = served.settled(plan)
    again = served.post(f"plans/{plan}/text", version=first["version"], text=first["text"] + "#\n")
    assert (again["key"], again["jobs"]) == (first["key"], first["jobs"])
    halls.write_text(halls.read_text().replace("Near", "Renamed"))
    orders = served.view(served.settled(plan), "zonal")["orders"]
    assert orders["zones"][0]["shelter"] == "Renamed"


def test_a_change_to_an_outdated_version_or_a_broken_text_is_refused(served):
    plan = write(served.folder, "two-tabs")
    old = served.get(f"plans/{plan}")
    new = served.edit(plan, (["origins", 0, "vehicles"], 21))
    late = {"version": old["version"], "edits": [{"path": ["origins", 0]}]}
    assert served.ask("POST", f"plans/{plan}/edits", json=late).status_code == 409
    broken = {"version": new["version"], "text": "[network"}
    assert "not valid TOML" in served.ask("POST", f"plans/{plan}/text", json=broken).text
    assert served.ask("POST", f"plans/{plan}/confirm", json={"key": old["key"]}).status_code == 409
    assert served.settled(plan)["text"] == new["text"]


def confirming(served, name):
    """A scenario that keeps SUMO busy, and the processes that are at work on it."""
    plan = write(served.folder, name, cars=3000)
    key = served.settled(plan)["key"]
    served.post(f"plans/{plan}/confirm", key=key)
    eventually(lambda: "SUMO" in served.get(f"plans/{plan}")["jobs"]["confirmed"]["news"])
    sumo = eventually(lambda: [x for x in served.descendants() if x.ppid() != served.process.pid])
    return plan, key, sumo


def are_gone(processes):
    try:
        return all(not own.is_running() or own.status() == "zombie" for own in processes)
    except psutil.NoSuchProcess:
        return False


def test_cancelling_stops_sumo_and_a_crashed_worker_loses_only_its_job(served):
    plan, key, sumo = confirming(served, "long")
    assert served.get(f"plans/{plan}")["jobs"]["confirmed"]["step"] == [1, 9]
    assert served.post(f"plans/{plan}/cancel")["jobs"]["confirmed"] is None
    eventually(lambda: are_gone(sumo), 15)

    plan, key, sumo = confirming(served, plan)
    for own in served.descendants():
        if own.ppid() == served.process.pid:
            own.kill()
    jobs = served.settled(plan)["jobs"]
    assert "ended unexpectedly" in jobs["confirmed"]["news"]
    assert jobs["zonal"] == {"state": "done"}
    eventually(lambda: are_gone(sumo), 15)
    served.edit(plan, (["origins", 0, "vehicles"], 5))
    assert served.settled(plan)["jobs"]["zonal"] == {"state": "done"}
    assert not (served.folder / "runs" / key / "confirmed.json").exists()


def test_a_killed_server_leaves_no_process_and_the_next_has_the_work_and_its_undo(tmp_path):
    with serving(tmp_path) as first:
        plan = write(tmp_path, "kept")
        original = (tmp_path / "kept.toml").read_text()
        first.edit(plan, (["origins", 0, "vehicles"], 7))
        before, workers = first.settled(plan), first.descendants()
        other = process("serve", tmp_path, "--port=0")
        assert (other.returncode, "served already" in other.stderr) == (2, True)
        first.process.kill()
        eventually(lambda: are_gone(workers), 15)
    with serving(tmp_path) as second:
        assert second.get(f"plans/{plan}") == before
        assert not any(map(is_busy, before["jobs"].values()))
        undone = second.post(f"plans/{plan}/history/undo", version=before["version"])
        assert (undone["text"], undone["can_undo"]) == (original, False)
        redone = second.post(f"plans/{plan}/history/redo", version=undone["version"])
        assert (redone["text"], redone["jobs"]) == (before["text"], before["jobs"])
        second.process.send_signal(signal.SIGINT)
        assert second.process.wait(30) == 0
    assert urlsplit(first.address).path != urlsplit(second.address).path


def test_a_place_is_downloaded_with_its_buildings_into_the_folder(tmp_path, server):
    found = {"display_name": "Au, Land", "class": "place", "type": "town", "importance": 1}
    found |= {"boundingbox": ["47.99", "48.01", "8.99", "9.03"], "geojson": {"type": "Polygon"}}
    server.answers |= {"/search": [json.dumps([found]).encode()], "/interpreter": [fork().xml()]}
    with serving(tmp_path / "plans") as served:
        result = served.outcome(served.post("places", place="../Au, Land"))["result"]
    assert result == {"file": "au.osm", "remark": "That is Au, Land."}
    assert (tmp_path / "plans" / "au.osm").read_bytes() == fork().xml()
    assert b"building" in server.requests[1][1]


def test_a_port_that_is_taken_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = command("serve", tmp_path, f"--port={taken.getsockname()[1]}")
    assert (done.returncode, "already in use" in done.stderr) == (2, True)
