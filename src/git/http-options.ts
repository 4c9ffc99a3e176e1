// What isomorphic-git's users pass to it for HTTP, in types that need neither it nor Node.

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
  /** Called when an HTTP remote wants a login. */
  onAuth?: AuthCallback | undefined;
  /** Sent with each request to an HTTP remote. */
  headers?: Record<string, string> | undefined;
}

export function headersFor({ username, password, headers }: Credentials): Record<string, string> {
  const login = Buffer.from(`${username ?? ''}:${password ?? ''}`).toString('base64');
  return { ...(username || password ? { Authorization: `Basic ${login}` } : {}), ...headers };
}
