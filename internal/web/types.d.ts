// The types that the dashboard's modules share. Those of the API are generated from openapi.yaml.

type Schemas = import("contract").components["schemas"];
type Paths = import("contract").paths;
type Method = "get" | "post" | "put" | "delete";
type Operation<P extends keyof Paths, M extends Method> = NonNullable<Paths[P][M]>;
type Query<P extends keyof Paths, M extends Method> = Operation<P, M> extends { parameters: { query?: infer Q } } ? Q : never;
type Responses<P extends keyof Paths, M extends Method> = Operation<P, M> extends { responses: infer R } ? R[keyof R & (200 | 202)] : never;
type JsonOf<R> = R extends { content: { "application/json": infer T } } ? T : never;
type Answer<P extends keyof Paths, M extends Method> = JsonOf<Responses<P, M>>;

/** A request to the API, whose answer is a T. */
interface Call<T = unknown> {
  method: Method;
  path: string;
  query: URLSearchParams;
  /** JSON, or a file as it is. */
  body?: object;
  /** Never set: it carries the type. */
  answer?: T;
}

type Child = Node | string | false | null | undefined;
type Cell = string | number | boolean | null;
type Json = Record<string, unknown>;

/** What the service holds. */
interface Catalogue {
  regions: Schemas["Region"][];
  /** Brief: it counts no intervals or gaps. */
  coverage: Schemas["Coverage"];
  models: Schemas["Model"][];
}

/** A region, with the means to write its times and money. */
type Market = Schemas["Region"] & {
  clock: import("./static/app/clock.js").Clock;
  /** A price or another small sum, to the cent. */
  price: (value: number | null | undefined) => string;
  /** A large sum, in whole units. */
  money: (value: number | null | undefined) => string;
  /** The series of prices that ends last, if there is one. */
  prices: Schemas["SeriesCoverage"] | undefined;
};

interface Context extends Catalogue {
  markets: Market[];
  /** The region that the address names. */
  market: Market;
  /** Sends a call, which is dropped if the reader moves on. */
  ask: <T>(call: Call<T>) => Promise<T>;
}

/** Something that a picture shows, as a CSV and as the calls that give it. */
interface Source {
  name: string;
  calls: Call[];
  /** The CSV's rows, if the API has no CSV of the first call. */
  rows?: Cell[][];
}

interface Picture {
  content: Child[];
  warnings?: Schemas["Warning"][];
  sources?: Source[];
  /** The jobs whose end changes the picture, besides the fits that its warnings name. */
  awaited?: string[];
  /** In seconds, in place of the page's. */
  refresh?: number;
}

interface Page {
  /** Its place in the address, as in market/offers. The first part names its view. */
  path: string;
  /** Its tab, in a view that has several. */
  tab?: string;
  /** Whether its address always names a region. */
  regional?: boolean;
  /** Whether its controls stand beside the picture. */
  sidebar?: boolean;
  /** Whether a phone shows only its first control until asked for the rest. */
  crowded?: boolean;
  /** In seconds. */
  refresh?: number;
  controls?: (context: Context) => Child[] | Promise<Child[]>;
  load: (context: Context) => Picture | Promise<Picture>;
}
