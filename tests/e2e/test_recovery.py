"""The installed command, killed for real, and its standby."""

import resource
import select
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from random import Random

import pytest

from bumpex import FixError
from tests.support.live_server import (
    BUMPEX,
    ENVIRONMENT,
    TIMEOUT_S,
    LiveServer,
    run_bumpex,
    serving,
    wait_for,
)
from tests.support.recovering_members import RecoveringMember, check_reports, still_open

STORED = ("--empty", "--data-dir=data")
KILLS, RUNS = 50, 5


class Lines:
    """The members' sockets to one run of the server."""

    def __init__(self, members, port, stack):
        self.members = {}
        for member in members:
            line = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            self.members[line] = member
            member.log_on(time.time_ns())
        self.until(lambda: all(member.logged_on for member in members))

    def pump(self, timeout=0.0):
        """Returns whether the lines are still up."""
        try:
            for line, member in self.members.items():
                line.sendall(member.take_output())
            for line in select.select(list(self.members), [], [], timeout)[0]:
                if not (data := line.recv(1 << 16)):
                    return False
                self.members[line].receive(data, time.time_ns())
        except ConnectionError:
            return False
        return True

    def until(self, done):
        deadline = time.monotonic() + TIMEOUT_S
        while not done():
            assert self.pump(0.05)
            assert time.monotonic() < deadline

    def catch_up(self):
        members = self.members.values()
        self.until(
            lambda: all(
                len(each.answered_cl_ord_ids()) == len(each.sent_cl_ord_ids) for each in members
            )
        )


def load(chance, members, lines, count):
    for _ in range(count):
        price = f"{chance.randint(995, 1005) / 100:.2f}"
        chance.choice(members).send_random_request(chance, "ABCD", ["40=2"], price, time.time_ns())
        if chance.random() < 0.3 and not lines.pump():
            return


def queue_of(members, side):
    """Rule 7.36E: by price, then by time, which is the order of the OrderIDs."""
    resting = [
        (member, report)
        for member in members
        for report in still_open(member).values()
        if (report[54] == "1") == (side == "buy")
    ]
    sign = -1 if side == "buy" else 1
    return sorted(resting, key=lambda each: (sign * Decimal(each[1][44]), int(each[1][37])))


def check_priority(server, members, lines):
    """Sweeps each side, and finds the orders that the members believe open, in their turn."""
    with server.client("BROKER3") as sweeper:
        for side, contra, price in (("buy", "sell", "9.90"), ("sell", "buy", "10.10")):
            queue = queue_of(members, side)
            heard = [len(member.reports) for member in members]
            sweeper.order(side, contra, "ABCD", 1_000_000, price, {59: 3})
            sweeper.wait_for("cancelled")
            lines.until(lambda side=side: not queue_of(members, side))
            fills = [(m, r) for m, n in zip(members, heard, strict=True) for r in m.reports[n:]]
            fills.sort(key=lambda each: int(each[1][17]))
            assert [(m.comp_id, r[11], r[32]) for m, r in fills] == [
                (m.comp_id, r[11], r[151]) for m, r in queue
            ]


@pytest.mark.parametrize("seed", range(RUNS))
def test_kills_under_load_lose_nothing(tmp_path, seed):
    chance, members = Random(seed), [RecoveringMember(1), RecoveringMember(2)]
    for _ in range(KILLS // RUNS):
        with serving(tmp_path, *STORED) as server, ExitStack() as stack:
            lines = Lines(members, server.port, stack)
            load(chance, members, lines, chance.randint(1, 150))
            lines.pump()
            time.sleep(chance.random() * 0.004)
            server.process.kill()
            while lines.pump(TIMEOUT_S):
                pass
    with serving(tmp_path, *STORED, command=BUMPEX) as server, ExitStack() as stack:
        lines = Lines(members, server.port, stack)
        lines.catch_up()
        for member in members:  # Its answer follows every fill.
            member.send("F", {11: "end", 41: "none", 55: "ABCD", 54: 1}, time.time_ns())
        lines.catch_up()
        check_reports(members)
        check_priority(server, members, lines)


def test_sigterm_logs_out_and_the_stored_clock_wins(tmp_path):
    with serving(tmp_path, *STORED, "--date=2017-07-24") as server, server.client() as client:
        client.order("a", "buy", "ABCD", 100, "9.99")
        client.wait_for("accepted")
        clock = server.post("/api/clock", time="12:00:00", speed=0)
        server.process.terminate()
        assert client.receive()[35] == "5"
        assert server.process.wait(TIMEOUT_S) == 0
    with serving(tmp_path, *STORED, "--time=15:00:00", "--date=2017-07-25") as server:
        assert server.get("/api/clock") == clock
        assert server.get("/api/symbols/ABCD/book")["bids"] == [{"price": "9.99", "qty": 100}]
        in_use = run_bumpex("serve", *STORED, cwd=tmp_path)
        assert (in_use.returncode, "in use by another" in in_use.stderr) == (2, True)
        server.post("/api/reset")
        server.process.kill()
    with serving(tmp_path, *STORED) as server, server.client(reset=False) as client:
        assert server.get("/api/clock")["date"] == "2017-07-25"
        assert server.get("/api/symbols/ABCD/book")["bids"] == []
        assert client.logon[34] == "1"


def test_a_disk_that_takes_no_more_stops_trading(tmp_path):
    acknowledged = 0
    with serving(tmp_path, *STORED) as server, server.client() as client:
        if not hasattr(resource, "prlimit"):
            pytest.skip("limiting another process's files needs Linux")
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (400_000, 400_000))
        with pytest.raises((FixError, ConnectionError)):
            for number in range(1000):
                client.order(str(number), "buy", "ABCD", 100, "9.99")
                client.wait_for("accepted")
                acknowledged += 1
        assert server.process.wait(TIMEOUT_S) == 1
        (stopped,) = [line for line in server.log() if line["level"] == "error"]
        assert stopped["event"] == "trading_stopped"
        assert "cannot write data/journal" in stopped["why"]
    with serving(tmp_path, *STORED) as server:
        bids = server.get("/api/symbols/ABCD/book")["bids"]
        assert bids == [{"price": "9.99", "qty": 100 * acknowledged}]


@contextmanager
def standing_by(folder, data_dir, *options):
    folder.mkdir()
    arguments = ["serve", "--standby", "--empty", f"--data-dir={data_dir}", *options]
    with (folder / "stdout").open("w") as out, (folder / "stderr").open("w") as err:
        process = subprocess.Popen(
            [BUMPEX, *arguments, "--fix-port=0", "--http-port=0", "--ready-file=ready.json"],
            cwd=folder,
            stdout=out,
            stderr=err,
            env=ENVIRONMENT,
        )
    try:
        wait_for(lambda: "standing_by" in (folder / "stderr").read_text(), "the standby")
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.mark.parametrize(
    ("profile", "target", "leg_us"), [("nyse-american", "XASE", 350), ("iex", "IEXG", 0)]
)
def test_a_standby_waits_and_then_takes_over(tmp_path, profile, target, leg_us):
    backup, chosen = tmp_path / "backup", f"--profile={profile}"
    with standing_by(backup, tmp_path / "data", chosen) as standby:
        with serving(tmp_path, *STORED, chosen) as primary:
            client = primary.client(target=target)
            client.order("a", "buy", "ABCD", 100, "9.99")
            order_id = client.receive()[37]
            client.disconnect()
            with primary.client("BROKER2", target=target) as seller:
                seller.order("b", "sell", "ABCD", 40, "9.99")
                seller.wait_for("filled")
            assert not (backup / "ready.json").exists()
            primary.process.kill()
        wait_for((backup / "ready.json").exists, "the takeover")
        server = LiveServer(standby, backup)
        with server.api:
            client.reconnect(port=server.port)
            missed = client.receive()
            assert (missed[37], missed[32], missed[43]) == (order_id, "40", "Y")
            client.cancel("c", "a", "buy", "ABCD")
            assert client.receive()[14] == "40"
            client.close()
            leg = server.get("/api/delay")["from_member"]
            assert leg["min"] >= leg["target"] == leg_us == server.get("/api/server")["delay_us"]


def test_a_standby_with_a_conflicting_config_says_so_at_once(tmp_path):
    with serving(tmp_path, *STORED):
        refused = run_bumpex("serve", *STORED, "--standby", "--profile=iex", cwd=tmp_path)
    assert (refused.returncode, "conflicting config" in refused.stderr) == (2, True)
    alone = run_bumpex("serve", "--standby")
    assert (alone.returncode, "--data-dir" in alone.stderr) == (2, True)


def test_a_kill_after_the_helpers_checkpoint_keeps_the_orders_and_their_reports(tmp_path):
    member, first_log = RecoveringMember(1), tmp_path / "data" / "journal-000000000001.log"
    terms = {21: 1, 55: "ABCD", 54: 1, 38: 100, 40: 2, 44: "9.99", 1: "A" * 200}
    count = 0
    with serving(tmp_path, *STORED, command=BUMPEX) as server, ExitStack() as stack:
        lines = Lines([member], server.port, stack)
        while first_log.exists():
            assert count < 20_000
            for _ in range(500):
                member.send("D", {11: (count := count + 1), **terms}, time.time_ns())
            lines.until(lambda count=count: len(member.reports) == count)
        server.process.kill()
        assert not [line for line in server.log() if "checkpoint" in line["event"]]
    forgetful = RecoveringMember(1)
    forgetful.session.next_out = member.session.next_out
    with serving(tmp_path, *STORED) as server, ExitStack() as stack:
        Lines([forgetful], server.port, stack).until(lambda: len(forgetful.reports) == count)
        assert [each[11] for each in forgetful.reports] == [str(n + 1) for n in range(count)]
        bids = server.get("/api/symbols/ABCD/book")["bids"]
        assert bids == [{"price": "9.99", "qty": 100 * count}]
