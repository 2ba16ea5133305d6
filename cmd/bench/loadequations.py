# Reads Queensland's half-hourly load and temperature for a window and the day after it. Times
# equation 3.4 of Li (2016) by iterated ordinary least squares, and forecasts that day.
import datetime
import json
import sys
import time

import numpy as np
import sklearn
from sklearn.linear_model import LinearRegression

given = json.load(sys.stdin)
load, temperature = np.log(given["Load"]).reshape(-1, 48), np.reshape(given["Temperature"], (-1, 48))
dates = [datetime.date.fromisoformat(given["First"]) + datetime.timedelta(day) for day in range(len(load))]


def group(day):
    date, holidays = dates[day], given["Holidays"]
    if not holidays[day] or date.weekday() > 4:
        return 6
    easter = date.month in (3, 4)
    christmas, new_year = (date.month, date.day) == (12, 25), (date.month, date.day) == (1, 1)
    return [easter and date.weekday() == 4, easter and date.weekday() == 0 and holidays[day - 3], christmas, new_year, date.month == 8, True].index(True)


began = time.perf_counter()
days = np.arange(7, len(load))
special = np.eye(7)[[group(day) for day in range(len(load))], :6]
waves = np.column_stack([wave(2 * np.pi * q * days / 365.2425) for q in range(1, 5) for wave in (np.sin, np.cos)])
for slot in range(48):
    t = temperature[:, slot].clip(9, 30)
    degrees = np.column_stack([15 - t, 20 - t, t - 22, t - 26]).clip(0)
    daily, weekly = load[days - 1, slot, None], load[days - 7, slot, None]
    x = [daily * np.eye(7)[days % 7], weekly, weekly * waves, special[days], special[days - 1], degrees[days], degrees[days - 1]]
    x += [load[days - 1, 47]] * (slot < 47) + [load[days, slot - 1]] * (slot > 0)
    x, y = np.column_stack(x + [np.zeros((len(days), 2))]), load[days[:-1], slot]
    x, before = x[:, np.append(x[:, :-2].any(axis=0), [True, True])], np.inf
    for _ in range(1000):
        fit = LinearRegression().fit(x[:-1], y)
        residuals = y - fit.predict(x[:-1])
        x[1:, -2], x[7:, -1] = residuals, residuals[:-6]
        if abs(fit.coef_[-2:] - before).max() < 1.5e-8:
            break
        before = fit.coef_[-2:]
    load[-1, slot] = fit.predict(x[-1:])[0]
seconds = time.perf_counter() - began
json.dump({"version": sklearn.__version__, "seconds": seconds, "predictions": [list(np.exp(load[-1]))]}, sys.stdout)
