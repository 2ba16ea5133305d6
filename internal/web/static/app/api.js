// Calls to the public API, typed by openapi.yaml.

import { askForKey, storedKey } from "./key.js";
import { readable } from "./route.js";

/** A refusal, or a service that cannot be reached, whose status is 0. */
export class Failure extends Error {
  /**
   * @param {string} detail
   * @param {number} status
   * @param {number} [retryAfter] In seconds.
   */
  constructor(detail, status, retryAfter = 0) {
    super(detail);
    this.status = status;
    this.retryAfter = retryAfter;
  }

  /** Whether the same request may work later. */
  get passing() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

/**
 * Describes a call without sending it. `id` fills the path's placeholder.
 * @template {Method} M
 * @template {keyof Paths} P
 * @param {M} method
 * @param {P} path
 * @param {{query?: Query<P, M>, id?: string, body?: object}} [details]
 * @returns {Call<Answer<P, M>>}
 */
export function call(method, path, { query, id = "", body } = {}) {
  const given = Object.entries(query ?? {}).filter(([, value]) => value !== undefined && value !== "");
  return {
    method,
    path: path.replace(/\{\w+\}/, encodeURIComponent(id)),
    query: new URLSearchParams(given.map(([name, value]) => [name, String(value)])),
    body,
  };
}

/**
 * @template {keyof Paths} P
 * @param {P} path
 * @param {Query<P, "get">} [query]
 */
export const get = (path, query) => call("get", path, { query });

/**
 * It is relative to the page, which a proxy may serve under a prefix.
 * @param {Call} request
 */
export const urlOf = ({ path, query }) => new URL(`.${path}${readable(query)}`, location.href).href;

/**
 * Sends a call, and asks for a key for as long as the service wants another.
 * @param {Call} request
 * @param {AbortSignal} [signal]
 * @param {number} [patience] The seconds for which to wait out a rate limit. Starting a whole page again would only meet it again.
 * @returns {Promise<Response>}
 */
export async function exchange(request, signal, patience = 30) {
  const key = storedKey();
  const headers = new Headers(key ? { Authorization: `Bearer ${key}` } : {});
  const body = request.body instanceof File ? request.body : request.body && JSON.stringify(request.body);
  if (body) headers.set("Content-Type", body instanceof File ? "application/octet-stream" : "application/json");
  const response = await fetch(urlOf(request), { method: request.method.toUpperCase(), headers, body, signal }).catch(() => {
    signal?.throwIfAborted();
    throw new Failure("The service cannot be reached. Check the connection, and that meritcast is running.", 0);
  });
  if (response.ok) return response;
  const detail = await detailOf(response);
  if (response.status === 401 && (storedKey() !== key || (await askForKey(key ? "The service did not accept that key." : "This service needs a key.")))) {
    return exchange(request, signal);
  }
  const retryAfter = Number(response.headers.get("Retry-After")) || 0;
  if (response.status === 429 && retryAfter > 0 && retryAfter <= patience) {
    await new Promise((resolve) => setTimeout(resolve, 1000 * retryAfter));
    return exchange(request, signal, patience - retryAfter);
  }
  throw new Failure(detail, response.status, retryAfter);
}

/** @param {Response} response */
async function detailOf(response) {
  // A proxy's error page is no problem document.
  const problem = await /** @type {Promise<Partial<Schemas["Problem"]> | null>} */ (response.json()).catch(() => null);
  return problem?.detail ?? `The service answered with status ${response.status}.`;
}

/**
 * @template T
 * @param {Call<T>} request
 * @param {AbortSignal} [signal]
 */
export async function send(request, signal) {
  const response = await exchange(request, signal);
  return /** @type {Promise<T>} */ (response.json()).catch(() => {
    signal?.throwIfAborted();
    throw new Failure("The service's answer broke off.", 0);
  });
}

/**
 * Turns the refusal of one part of a picture into a value, so that the rest can be drawn.
 * @template T
 * @param {Promise<T>} answer
 * @returns {Promise<T | Failure>}
 */
export const orRefusal = (answer) =>
  answer.catch((/** @type {unknown} */ error) => {
    if (error instanceof Failure && !error.passing && error.status !== 401 && error.status !== 403) return error;
    throw error;
  });
