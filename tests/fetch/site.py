"""A mock of the agencies' sites, and small files for it to serve."""

import io
import json
import time
import zipfile
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qs, urlsplit

from tests.support import to_xlsx
from twmort.fetch import fetch
from twmort.settings.fetch import Fetch
from twmort.warehouse.home import Home

PAGE = b"\n<!DOCTYPE html><html><body>Down for maintenance</body></html>"
# Lienchiang's townships. Their codes start with a zero.
TOWNSHIPS = {"09007010": "南竿鄉", "09007020": "北竿鄉", "09007030": "莒光鄉", "09007040": "東引鄉"}


@dataclass
class Answer:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    delay: float = 0


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site, parts = self.server.site, urlsplit(self.path)
        path = parts.path + "".join(f"#{page}" for page in parse_qs(parts.query).get("page", []))
        site.asked.append(path)
        site.credentials.append((self.headers["Authorization"], parts.query))
        queue = site.answers.get(path) or [site.otherwise]
        answer = queue.pop(0) if len(queue) > 1 else queue[0]
        time.sleep(answer.delay)
        with suppress(OSError):
            self.send_response(answer.status)
            for name, value in {"Content-Length": len(answer.body), **answer.headers}.items():
                if value is not None:
                    self.send_header(name, value)
            self.end_headers()
            self.wfile.write(answer.body)

    def log_message(self, *_):
        pass


class Site:
    def __init__(self, host, home):
        self.home, self.answers, self.asked, self.credentials = Home(home), {}, [], []
        self.host, self.otherwise = host, Answer(PAGE, 404)
        self.settings = {
            "catalogue_url": f"http://{host}/catalogue",
            "workbooks_url": f"http://{host}/file",
            "villages_url": f"http://{host}/villages",
            "first_period": "2024-01",
            "retries": 2,
            "backoff_seconds": 0,
        }

    def serve(self, path, *answers):
        """Give these answers in turn, and the last one from then on."""
        self.answers[path] = [
            each
            if isinstance(each, Answer)
            else Answer(each if isinstance(each, bytes) else json.dumps(each).encode())
            for each in answers
        ]

    def workbook(self, key, period, *answers, suffix="ods"):
        suffix = "xls" if period == "00000" else suffix
        self.serve(f"/file/{key}-{period}.{suffix}/{key}/{period}/", *answers)

    def catalogue(self, *files):
        listed = [{"resourceDownloadUrl": f"http://{self.host}/{n}"} for n in range(len(files))]
        self.serve("/catalogue", {"result": {"distribution": listed}})
        for number, file in enumerate(files):
            self.serve(f"/{number}", file)

    def villages(self, period, pages):
        for number, page in enumerate(pages, 1):
            self.serve(f"/villages/{period}#{number}", page)

    def fetch(self, *sources, today=date(2024, 2, 15), **options):
        self.asked.clear()
        return fetch(self.home, Fetch(**self.settings), sources=sources, today=today, **options)

    def inbox(self):
        """Every file, hidden ones too."""
        files = (path for path in self.home.inbox.rglob("*") if path.is_file())
        return {path.relative_to(self.home.inbox).as_posix(): path.read_bytes() for path in files}


def events(month=1, deaths=7):
    return to_xlsx(
        s=[
            ["人口增加、自然增加、出生、死亡、結婚、離婚數及其比率統計表"],
            [f"中華民國113年{month}月份"],
            ["區域別", "出生數", "死亡數"],
            ["總計", 5, deaths],
            ["連江縣", 5, deaths],
        ]
    )


def causes(year=98, deaths=1, township="0101"):
    return f"year,county,cause,sex,age_code,N\n{year},{township},06,1,20,{deaths}\n".encode()


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def village_pages(period, people=10, chinese=False):
    """Two villages a township and three a page, with `people` men and one more woman at each age."""
    keys = ["statistic_yyymm", "district_code", "site_id", "village", "people_total"]
    keys += [
        f"people_age_{a}_{s}" for a in [*(f"{a:03}" for a in range(100)), "100up"] for s in "mf"
    ]
    if chinese:
        keys = ["\ufeff統計年月", "區域別代碼", "區域別", "村里", "人口數"]
        keys += [f"{a}-{s}" for a in [*(f"{a}歲" for a in range(100)), "100歲以上"] for s in "男女"]
    counts = [101 * (2 * people + 1), *[people, people + 1] * 101]
    rows = [
        dict(
            zip(
                keys,
                map(str, [period, f"{code}00{n}", f"連江縣{name}", f"{n}村", *counts]),
                strict=True,
            )
        )
        for code, name in TOWNSHIPS.items()
        for n in (1, 2)
    ]
    totals = {"responseCode": "OD-0101-S", "totalPage": "3", "totalDataSize": "8"}
    return [{**totals, "responseData": rows[start : start + 3]} for start in (0, 3, 6)]
