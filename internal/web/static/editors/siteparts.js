// The fields of a site that its form shows. docs/sites.md has them all.

/** @import { Field, Kind, Part } from "./form.js" */

/** @type {Field} */
const name = { path: "name", label: "Name", kind: "text", wide: true };

/** @type {Field[]} */
const switching = [
  { path: "start_cost", label: "Cost of a start", hint: "0" },
  { path: "min_on", label: "Least time on", kind: "text", hint: "None, or as 90m" },
  { path: "initially_on", label: "It is running now", kind: "check" },
];

/** @type {Kind} */
const pump = {
  title: "Pump",
  blank: { name: "pump", m3_per_hour: 500, power_mw: 0.2 },
  parts: [name, { path: "m3_per_hour", label: "Flow, m³/h" }, { path: "power_mw", label: "Power, MW" }, ...switching],
};

/** @type {Kind[]} */
const assets = [
  {
    title: "Battery",
    blank: { type: "battery", name: "battery", power_mw: 1, capacity_mwh: 2 },
    parts: [
      name,
      { path: "power_mw", label: "Power, MW" },
      { path: "capacity_mwh", label: "Capacity, MWh" },
      { path: "initial_mwh", label: "Level now, MWh", hint: "Halfway" },
      { path: "final_mwh", label: "Level at the end, MWh", hint: "As now" },
      { path: "charge_efficiency", label: "Charging efficiency", hint: "0.95" },
      { path: "discharge_efficiency", label: "Discharging efficiency", hint: "0.95" },
      { path: "min_mwh", label: "Lowest level, MWh", hint: "0" },
      { path: "cost_per_mwh", label: "Wear, per MWh", hint: "0" },
    ],
  },
  {
    title: "Solar",
    blank: { type: "solar", name: "solar", available_mw: [0, 0, 0, 0, 0, 0, 0.1, 0.3, 0.6, 0.8, 0.9, 1, 1, 0.9, 0.8, 0.6, 0.3, 0.1, 0, 0, 0, 0, 0, 0] },
    parts: [name, { path: "available_mw", label: "Available in each hour, MW", kind: "profile", wide: true }, { path: "curtailable", label: "It can be turned down", kind: "check", ticked: true }],
  },
  {
    title: "Flexible load",
    blank: { type: "flexible_load", name: "load", energy_mwh: 2, power_mw: 1 },
    parts: [
      name,
      { path: "energy_mwh", label: "Energy due, MWh" },
      { path: "power_mw", label: "Power, MW" },
      { path: "window.from", label: "Not before", kind: "text", hint: "00:00" },
      { path: "window.to", label: "Done by", kind: "text", hint: "24:00" },
      { path: "one_block", label: "It runs without a break", kind: "check" },
    ],
  },
  {
    title: "Generator",
    blank: { type: "generator", name: "generator", max: { power_mw: 1 }, cost_per_mwh: 150 },
    parts: [
      name,
      { path: "min.power_mw", label: "Least power, MW", hint: "0" },
      { path: "max.power_mw", label: "Most power, MW" },
      { path: "min.heat_mw", label: "Heat at least, MW", hint: "0" },
      { path: "max.heat_mw", label: "Heat at most, MW", hint: "0" },
      { path: "min.fuel_per_hour", label: "Fuel an hour at least", hint: "0" },
      { path: "max.fuel_per_hour", label: "Fuel an hour at most", hint: "0" },
      { path: "fuel_price", label: "Price of fuel" },
      { path: "cost_per_mwh", label: "Other cost per MWh", hint: "0" },
      ...switching,
    ],
  },
  {
    title: "Boiler",
    blank: { type: "boiler", name: "boiler", max: { heat_mw: 2, fuel_per_hour: 8 }, fuel_price: 12 },
    parts: [
      name,
      { path: "min.heat_mw", label: "Least heat, MW", hint: "0" },
      { path: "max.heat_mw", label: "Most heat, MW" },
      { path: "min.fuel_per_hour", label: "Fuel an hour at least", hint: "0" },
      { path: "max.fuel_per_hour", label: "Fuel an hour at most", hint: "0" },
      { path: "fuel_price", label: "Price of fuel", wide: true },
      ...switching,
    ],
  },
  {
    title: "Pump station",
    blank: { type: "pump_station", name: "station", pumps: [pump.blank], reservoir: { area_m2: 1000, max_level_m: 5, initial_level_m: 3 }, demand_m3_per_hour: 250 },
    parts: [
      name,
      { path: "demand_m3_per_hour", label: "Water drawn, m³/h", kind: "profile", wide: true },
      { path: "reservoir.area_m2", label: "Reservoir's area, m²" },
      { path: "reservoir.initial_level_m", label: "Level now, m" },
      { path: "reservoir.min_level_m", label: "Lowest level, m", hint: "0" },
      { path: "reservoir.max_level_m", label: "Highest level, m" },
      { path: "reservoir.final_level_m", label: "Level at the end, m", hint: "As now" },
      { path: "pumps", label: "Pumps", kinds: [pump] },
    ],
  },
];

/** @type {Kind} */
const networkCharge = {
  title: "Network charge",
  blank: { per_mwh: 20 },
  parts: [
    { path: "per_mwh", label: "Per MWh imported", kind: "profile", wide: true },
    { path: "from", label: "From", kind: "text", hint: "00:00" },
    { path: "to", label: "To", kind: "text", hint: "24:00" },
  ],
};

/** @type {Part[]} */
export const siteParts = [
  name,
  { path: "assets", label: "Assets", kinds: assets },
  { path: "electric_demand_mw", label: "Fixed demand, MW", kind: "profile", hint: "0, or 24 hourly" },
  { path: "heat_demand_mw", label: "Heat demand, MW", kind: "profile", hint: "0, or 24 hourly" },
  { path: "tariff.import_limit_mw", label: "Import limit, MW", kind: "profile", hint: "None" },
  { path: "tariff.export_limit_mw", label: "Export limit, MW", kind: "profile", hint: "None" },
  { path: "tariff.import_uplift", label: "Uplift on imports", hint: "0.1 is 10%" },
  { path: "tariff.demand_charge.per_mw", label: "Demand charge per MW", hint: "None" },
  { path: "tariff.network_charges", label: "Network charges", kinds: [networkCharge] },
];
