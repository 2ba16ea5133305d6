// Summaries of lists.

/** @param {number[]} values */
export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/**
 * The first item with the highest value. There must be one.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => number} value
 */
export const highest = (items, value) => items.reduce((best, item) => (value(item) > value(best) ? item : best));
