"""Slow, direct calculations to test against: angles, and a whole grid for every outage."""

import numpy as np
from scipy.optimize import linprog


class Direct:
    def __init__(self, tables):
        self.tables, self.branches = tables, tables["branches"]
        self.buses, self.units = list(tables["buses"]["bus"]), tables["units"]
        self.incidence = (self.at(self.branches["from_bus"]) - self.at(self.branches["to_bus"])).T
        self.limits = self.branches["limit_mw"].to_numpy()
        self.shifts = self.branches["shift_deg"].to_numpy()

    def at(self, buses):
        return np.array([[bus == other for other in buses] for bus in self.buses], float)

    def load(self, time):
        rows = self.tables["loads"][self.tables["loads"]["time"] == time]
        return self.at(rows["bus"]) @ rows["mw"].to_numpy()

    def susceptance(self, outage):
        return (
            100 / self.branches["x_pu"].to_numpy() * (self.branches["branch"] != outage).to_numpy()
        )

    def outages(self):
        """None for the intact grid, then each branch whose loss leaves it in one piece."""
        names = [None, *self.branches["branch"]]
        rank = [np.linalg.matrix_rank(self.incidence[self.susceptance(n) != 0]) for n in names]
        return [name for name, r in zip(names, rank, strict=True) if r == len(self.buses) - 1]

    def flows(self, injections, outage=None, shifts=None):
        b, shift = self.susceptance(outage), np.radians(self.shifts if shifts is None else shifts)
        laplacian = self.incidence.T @ (b[:, None] * self.incidence)
        angles = np.linalg.pinv(laplacian) @ (injections + self.incidence.T @ (b * shift))
        return b * (self.incidence @ angles - shift)

    def state(self, results, time):
        """The injections and phase shifts of a stage's schedules."""
        now = {n: f[f["time"] == time] for n, f in results.items() if n.endswith("schedules")}
        injections = self.at(self.units["bus"]) @ now["schedules"]["mw"].to_numpy() - self.load(
            time
        )
        if "dc_links" in self.tables:
            injections += self.converters() @ now["dc_schedules"]["mw"].to_numpy()
        angles = now["shift_schedules"].set_index("branch")["shift_deg"]
        return injections, self.branches["branch"].map(angles).fillna(
            self.branches["shift_deg"]
        ).to_numpy()

    def converters(self):
        links = self.tables["dc_links"]
        return self.at(links["to_bus"]) - self.at(links["from_bus"])

    def least_cost(self, time, n_1, start=None, charge=0.0, extra_load=0.0):
        """Variables: up, down, cut load, links and phase shifts, then angles for each outage."""
        count, size = len(self.units), len(self.buses)
        cost, top = self.units["cost_eur_mwh"].to_numpy(), self.units["max_mw"].to_numpy()
        if start is None:
            start = np.zeros(count)
        else:
            top = np.where(self.units["kind"] == "renewable", start, top)
        load, feeds = self.load(time) + extra_load, self.at(self.units["bus"])
        links = self.tables["dc_links"]["limit_mw"] if "dc_links" in self.tables else []
        converters = self.converters() if len(links) else np.zeros((size, 0))
        low, high = (
            self.branches[f"{e}_shift_deg"].fillna(self.branches["shift_deg"])
            for e in ("min", "max")
        )
        supply = np.hstack([feeds, -feeds, np.eye(size), converters])
        outages = self.outages() if n_1 else [None]
        balances, flows = [], []
        for n, outage in enumerate(outages):
            b = np.diag(self.susceptance(outage))
            angles = np.kron(np.eye(len(outages))[n], b @ self.incidence)
            flows.append(np.hstack([np.zeros((len(b), supply.shape[1])), -np.radians(b), angles]))
            padding = np.zeros((size, flows[-1].shape[1] - supply.shape[1]))
            balances.append(np.hstack([supply, padding]) - self.incidence.T @ flows[-1])
        bounds = [(0, mw) for mw in np.r_[(top - start).clip(min=0), start, load.clip(min=0)]]
        bounds += [(-mw, mw) for mw in links] + list(zip(low, high, strict=True))
        bounds += [(None, None)] * size * len(outages)
        charge = charge * (self.units["kind"] != "renewable").to_numpy()
        prices = np.r_[cost + charge, charge - cost, np.full(size, 10_000.0)]
        return linprog(
            np.pad(prices, (0, len(bounds) - len(prices))),
            np.vstack([*flows, *(-f for f in flows)]),
            np.tile(self.limits, 2 * len(outages)),
            np.vstack(balances),
            np.tile(load - feeds @ start, len(outages)),
            bounds,
        ).fun

    def keys(self, weights):
        """Bus by zone."""
        zones = self.tables["buses"]["zone"]
        members = np.column_stack([zones == zone for zone in sorted(set(zones))])
        keys = members * np.reshape(weights, (-1, 1))
        keys = np.where(keys.any(axis=0), keys, members)
        return keys / keys.sum(axis=0)

    def domain(self, injections, keys, frm=0.1, min_ram=0.2):
        """(branch, outage, sense) -> (PTDFs, RAM), with a power flow for each outage and zone."""
        zone_of = self.tables["buses"].set_index("bus")["zone"]
        crosses = self.branches["from_bus"].map(zone_of) != self.branches["to_bus"].map(zone_of)
        positions = np.array(
            [injections[zone_of.to_numpy() == z].sum() for z in sorted(set(zone_of))]
        )
        found = {}
        for outage in self.outages():
            ptdf = np.column_stack([self.flows(key, outage, 0 * self.shifts) for key in keys.T])
            f0 = self.flows(injections, outage) - ptdf @ positions
            for n, (branch, limit) in enumerate(
                zip(self.branches["branch"], self.limits, strict=True)
            ):
                if branch != outage and (crosses[n] or np.ptp(ptdf[n]) >= 0.05):
                    for sign, sense in ((1, "forward"), (-1, "backward")):
                        ram = max(limit * (1 - frm) - sign * f0[n], min_ram * limit)
                        found[branch, outage, sense] = sign * ptdf[n], ram
        return found


def furthest(direction, factors, bounds, zones=None):
    """The greatest `direction @ x`, where the first `zones` coordinates sum to 0."""
    balance = np.arange(len(direction))[None] < (zones or len(direction))
    result = linprog(-direction, factors, bounds, balance * 1.0, [0], (-1e7, 1e7))
    return -result.fun
