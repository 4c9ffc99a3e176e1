// What isomorphic-git's users pass to it for HTTP, in types that need neither it nor Node.
import { encodeBytes } from '../model/bytes.js';

export interface HttpRequest {
  url: string;
  method?: string;
  headers?: Record<string, string>;
  body?: AsyncIterableIterator<Uint8Array>;
}

export interface HttpResponse {
  url: string;
  method?: string | undefined;
  headers?: Record<string, string> | undefined;
  body?: AsyncIterableIterator<Uint8Array> | undefined;
  statusCode: number;
  statusMessage: string;
}

/** Such as `isomorphic-git/http/node`. */
export interface HttpClient {
  request(request: HttpRequest): Promise<HttpResponse>;
}

export interface Credentials {
  username?: string | undefined;
  password?: string | undefined;
  headers?: Record<string, string> | undefined;
  /** True gives up. */
  cancel?: boolean | undefined;
}

export type AuthCallback = (
  url: string,
  auth: Credentials,
) => Credentials | void | Promise<Credentials | void>;

export interface HttpOptions {
  /** The client of the isomorphic-git backend. Git itself uses its own. */
  http?: HttpClient | undefined;
  /** The isomorphic-git backend goes through it; by default, through `http.corsProxy`. */
  corsProxy?: string | undefined;
  /** Called when an HTTP remote wants a login. */
  onAuth?: AuthCallback | undefined;
  /** Sent with each request to an HTTP remote. */
  headers?: Record<string, string> | undefined;
}

export function headersFor({ username, password, headers }: Credentials): Record<string, string> {
  const login = btoa(String.fromCharCode(...encodeBytes(`${username ?? ''}:${password ?? ''}`)));
  return { ...(username || password ? { Authorization: `Basic ${login}` } : {}), ...headers };
}
