"""Writes the example's workbook into the current folder. The customers are invented. It needs openpyxl."""

import itertools

import numpy as np
from openpyxl import Workbook

TREES = ["Alder", "Aspen", "Beech", "Birch", "Cedar", "Elder", "Hazel", "Holly", "Larch", "Rowan"]
TRADES = ["Bakery", "Books", "Café", "Cycles", "Dairy", "Garage", "Market", "Tools"]
TOWNS = np.array([[47.05, 8.30], [47.17, 8.52], [47.39, 8.05], [47.24, 7.80], [47.02, 8.65]])
MUSTS = {"Birch Bakery", "Larch Dairy", "Rowan Tools"}

rng = np.random.default_rng(1)
book = Workbook()
sheet = book.active
sheet.title = "Customers"
sheet.append(["Customer", "Latitude", "Longitude", "Revenue (EUR)", "Service (min)", "Must visit", "Account"])
sheet.append(["Depot", 47.17, 8.19])
for number, (tree, trade) in enumerate(itertools.product(TREES, TRADES), 1):
    name = f"{tree} {trade}"
    lat, lon = (TOWNS[rng.integers(len(TOWNS))] + rng.normal(0, [0.035, 0.05])).round(5)
    revenue, minutes = 10 * int(rng.integers(10, 250)), int(rng.choice([10, 15, 20, 30]))
    sheet.append([name, lat, lon, revenue, minutes, "yes" if name in MUSTS else None, f"A-{number:03}"])
book.save("customers.xlsx")
