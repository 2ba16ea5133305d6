// A region's time, whatever the browser's zone. Instants are milliseconds since 1970,
// and a wall time is the instant at which a clock in UTC would read the same.

export const minute = 60_000;
export const hour = 60 * minute;
export const day = 24 * hour;

const weekdays = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/**
 * Reads one of the API's durations, such as 30m or 1h30m.
 * @param {string} text
 */
export function duration(text) {
  /** @type {Record<string, number>} */
  const units = { d: day, h: hour, m: minute };
  return [...text.matchAll(/(\d+)([dhm])/g)].reduce((sum, [, count, unit]) => sum + Number(count) * units[unit], 0);
}

/** @param {number | string} time An instant, or the API's text for one. */
const instantOf = (time) => (typeof time === "string" ? Date.parse(time) : time);

/** @param {string} text Ends in an offset, or else stands for UTC. */
function readOffset(text) {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d?):?(\d\d)?/.exec(text) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * hour + Number(minutes) * minute);
}

/** @param {number} offset */
const writeOffset = (offset) => (offset < 0 ? "-" : "+") + new Date(Math.abs(offset)).toISOString().slice(11, 16);

/** @param {number} offset */
const nameOffset = (offset) => (offset ? `UTC${writeOffset(offset).replace(/^(.)0/, "$1").replace(":00", "").replace("-", "−")}` : "UTC");

/**
 * Nothing for a zone that the browser does not know, whose times are then shown in UTC and labelled so.
 * @param {string} timeZone
 */
function offsetsIn(timeZone) {
  try {
    return new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  } catch {
    return undefined;
  }
}

export class Clock {
  #fixed = 0;
  /** @type {Intl.DateTimeFormat | undefined} */
  #zone;

  /** @param {string} zone An IANA name or an offset. */
  constructor(zone) {
    if (/^(UTC|GMT)?([+-]|$)/i.test(zone)) this.#fixed = readOffset(zone);
    else this.#zone = offsetsIn(zone);
    this.label = this.#zone ? zone : nameOffset(this.#fixed);
  }

  /** @param {number} instant */
  offset(instant) {
    return this.#zone ? readOffset(this.#zone.format(instant)) : this.#fixed;
  }

  /** @param {number | string} time */
  wall(time) {
    const instant = instantOf(time);
    return instant + this.offset(instant);
  }

  /** @param {number} wall */
  instant(wall) {
    return wall - this.offset(wall - this.offset(wall));
  }

  /**
   * Reads a time as the API does: one with no offset is on this clock. It is NaN if it is no time.
   * @param {string} text
   */
  read(text) {
    if (/T.*(Z|[+-]\d\d:?\d\d)$/i.test(text)) return Date.parse(text);
    const wall = Date.parse(text.includes("T") ? `${text}Z` : `${text}T00:00Z`);
    return Number.isNaN(wall) ? wall : this.instant(wall);
  }

  /**
   * 2025-01-31T18:00, as a date-time control holds it.
   * @param {number | string} time
   */
  local(time) {
    return new Date(this.wall(time)).toISOString().slice(0, 16);
  }

  /**
   * The same for the API, with an offset where clocks change and an hour can come twice.
   * @param {number | string} time
   */
  stamp(time) {
    return this.local(time) + (this.#zone ? writeOffset(this.offset(instantOf(time))) : "");
  }

  /** @param {number | string} time */
  isoDate(time) {
    return this.local(time).slice(0, 10);
  }

  /** @param {number | string} time */
  time(time) {
    return this.local(time).slice(11);
  }

  /**
   * Fri 31 Jan
   * @param {number | string} time
   */
  day(time) {
    const wall = new Date(this.wall(time));
    return `${weekdays[wall.getUTCDay()]} ${wall.getUTCDate()} ${months[wall.getUTCMonth()]}`;
  }

  /**
   * 31 Jan 2025
   * @param {number | string} time
   */
  date(time) {
    return `${this.day(time).slice(4)} ${this.local(time).slice(0, 4)}`;
  }

  /** @param {number | string} time */
  dateTime(time) {
    return `${this.date(time)}, ${this.time(time)}`;
  }

  /**
   * Fri 31 Jan, 18:00–18:30
   * @param {number | string} start
   * @param {number | string} end
   */
  interval(start, end) {
    return `${this.day(start)}, ${this.time(start)}–${this.time(end)}${this.#zone ? ` ${nameOffset(this.offset(instantOf(start)))}` : ""}`;
  }
}
