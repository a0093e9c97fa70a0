"""A real Tryton. It is under the GPL, so it gets an environment of its own, in `.cache/`."""

import os
import shutil
import subprocess
import sys
from base64 import b64encode
from datetime import date

import httpx

from tests.servers.process import Server, free_port
from tests.support import ROOT

HOME = ROOT / ".cache" / "tryton"
PASSWORD = "tryton-test-password"
_REQUISITION = "purchase.requisition"


def _configuration(folder, port=0):
    (folder / "trytond.conf").write_text(
        f"[database]\nuri = sqlite://\npath = {folder}\n[web]\nlisten = 127.0.0.1:{port}\n"
    )
    return ["-c", folder / "trytond.conf", "-d", "erp"]


def _empty_database():
    folder = HOME / "empty"
    if not (folder / "ready").exists():
        subprocess.run([sys.executable, "-m", "venv", HOME], check=True)
        packages = ["trytond==8.2.*", "trytond_purchase_requisition==8.2.*"]
        subprocess.run([HOME / "bin" / "python", "-m", "pip", "install", "--quiet", *packages], check=True)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        (folder / "erp.sqlite").touch()
        (folder / "password").write_text(PASSWORD)
        modules = ["--email", "admin@example.com", "-u", "purchase_requisition", "--activate-dependencies"]
        environment = os.environ | {"TRYTONPASSFILE": str(folder / "password")}
        subprocess.run([HOME / "bin" / "trytond-admin", *_configuration(folder), *modules], check=True, env=environment)
        (folder / "ready").touch()
    return folder


class Tryton(Server):
    secret = PASSWORD
    settings = 'to = "tryton"\ndatabase = "erp"\nusername = "planner"\nwarehouse = "WH"\n'

    def __init__(self, folder):
        for file in _empty_database().glob("erp.sqlite*"):
            shutil.copy(file, folder)
        port = free_port()
        self.url, self._headers, self._context = f"http://127.0.0.1:{port}", {}, {}
        super().__init__([HOME / "bin" / "trytond", *_configuration(folder, port)], folder / "log")

    def ready(self):
        try:
            user, token, *_ = self._ask("common.db.login", "admin", {"password": PASSWORD})
        except httpx.TransportError:
            return False
        self._headers = {"Authorization": "Session " + b64encode(f"admin:{user}:{token}".encode()).decode()}
        return True

    def call(self, method, *params):
        return self._ask(f"model.{method}", *params, self._context)

    def seed(self, materials):
        currency = self._new("currency.currency", name="Euro", code="EUR", symbol="E")
        company = self._new("company.company", party=self._new("party.party", name="Wind farm"), currency=currency)
        employee = self._new("company.employee", party=self._new("party.party", name="Planner"), company=company)
        own = {
            "companies": [["add", [company]]],
            "company": company,
            "employees": [["add", [employee]]],
            "employee": employee,
        }
        groups = self.call(
            "res.group.search",
            [["name", "in", ["Purchase Requisition", "Purchase Request", "Purchase"]]],
            0,
            None,
            None,
        )
        self._planner = self._new(
            "res.user", name="Planner", login="planner", password=PASSWORD, groups=[["add", groups]], **own
        )
        self.call("res.user.write", self.call("res.user.search", [["login", "=", "admin"]], 0, None, None), own)
        self._context = {"company": company}
        (unit,) = self.call("product.uom.search", [["symbol", "=", "u"]], 0, None, None)
        kind = self._new("account.account.type", name="Expense", company=company, statement="income", expense=True)
        account = self._new("account.account", name="Parts", company=company, type=kind)
        category = self._new("product.category", name="Parts", accounting=True, account_expense=account)
        for code in materials:
            units = {"default_uom": unit, "purchase_uom": unit, "account_category": category}
            self._new(
                "product.template",
                name=code,
                code=code,
                type="goods",
                purchasable=True,
                products=[["create", [{}]]],
                **units,
            )
        self._supplier = self._new("party.party", name="Supplier", addresses=[["create", [{}]]])

    def reset(self):
        """Earlier requisitions cannot all be deleted, so they are passed over."""
        self._earlier = self.call(f"{_REQUISITION}.search", [], 0, None, None)

    def made(self):
        fields = ["description", "supply_date", "lines.quantity", "lines.product.code"]
        rows = self.call(
            f"{_REQUISITION}.search_read", [["id", "not in", self._earlier]], 0, None, [["id", "ASC"]], fields
        )
        return [
            (
                row["description"],
                line["product."]["code"],
                line["quantity"],
                str(date(*map(row["supply_date"].get, ("year", "month", "day")))),
            )
            for row in rows
            for line in row["lines."]
        ]

    def cancel(self, reference):
        self.call(f"{_REQUISITION}.cancel", self._ids(reference))

    def delete(self, reference):
        self.call(f"{_REQUISITION}.delete", self._ids(reference))

    def change_quantity(self, reference, quantity):
        self.call(f"{_REQUISITION}.line.write", self._lines(reference), {"quantity": quantity})

    def order(self, reference):
        for step in ("wait", "approve"):
            self.call(f"{_REQUISITION}.{step}", self._ids(reference))
        origin = [["origin", "=", f"{_REQUISITION}.line,{self._lines(reference)[0]}"]]
        (request,) = self.call("purchase.request.search", origin, 0, None, None)
        self.call("purchase.request.write", [request], {"party": self._supplier})
        wizard = "wizard.purchase.request.create_purchase"
        context = self._context | {"active_model": "purchase.request", "active_ids": [request], "active_id": request}
        session, first, _ = self._ask(f"{wizard}.create", context)
        self._ask(f"{wizard}.execute", session, {}, first, context)
        purchase = self.call("purchase.request.read", [request], ["purchase"])[0]["purchase"]
        self.call("purchase.purchase.quote", [purchase])
        return self.call("purchase.purchase.read", [purchase], ["number"])[0]["number"]

    def expire_tokens(self):
        """A new password ends the user's sessions."""
        self.call("res.user.write", [self._planner], {"password": PASSWORD})

    def is_create(self, asked):
        return b"requisition.create" in asked.body

    def _ids(self, reference):
        return self.call(f"{_REQUISITION}.search", [["description", "=", reference]], 0, None, None)

    def _lines(self, reference):
        return self.call(f"{_REQUISITION}.line.search", [["requisition", "in", self._ids(reference)]], 0, None, None)

    def _new(self, model, **values):
        return self.call(f"{model}.create", [values])[0]

    def _ask(self, method, *params):
        body = {"id": 1, "method": method, "params": params}
        reply = httpx.post(f"{self.url}/erp/rpc/", json=body, headers=self._headers, trust_env=False, timeout=60)
        answer = reply.raise_for_status().json()
        assert "error" not in answer, answer
        return answer["result"]
