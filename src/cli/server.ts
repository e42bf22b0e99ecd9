/** Serves the built app, and the machine from the command line, to this computer alone. */
import { readdir, readFile } from 'node:fs/promises';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join, relative, sep } from 'node:path';
import { InputError } from '../pci/problems';
import { contentSecurityPolicy } from './content-security-policy';
import { DEFAULT_PORT } from './default-port';

const LOOPBACK = '127.0.0.1';
/** The page asks for this when its address has `#input`. */
const INPUT_PATH = '/input.json';
/** It carries a policy of its own, which names its inline script by hash. */
const STANDALONE_PATH = '/standalone.html';
const NO_FRAMING = "frame-ancestors 'none'";

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.json': 'application/json',
  '.txt': 'text/plain; charset=utf-8',
  '.webmanifest': 'application/manifest+json',
  '.woff2': 'font/woff2',
};

export interface ServeOptions {
  appFolder: string;
  /** Without it, the default port, or any free one if that is taken. */
  port?: number;
  /** A saved file. */
  input?: string;
}

export async function serve({ appFolder, port, input }: ServeOptions): Promise<{ server: Server; url: string }> {
  const files = await filesIn(appFolder);
  const server = createServer((request, response) => {
    const path = request.url?.split('?')[0];
    const send = (status: number, type: string, body: string | Buffer) => {
      response.writeHead(status, {
        'Content-Type': type,
        'X-Content-Type-Options': 'nosniff',
        'Cache-Control': path === INPUT_PATH ? 'no-store' : 'no-cache',
        'Content-Security-Policy': path === STANDALONE_PATH ? NO_FRAMING : `${contentSecurityPolicy()}; ${NO_FRAMING}`,
        'Cross-Origin-Resource-Policy': 'same-origin',
      });
      response.end(body);
    };
    const refuse = (status: number, message: string) => send(status, TYPES['.txt']!, `${message}\n`);
    // A web page can point its own host name at 127.0.0.1; the Host header gives that away. Any port passes, for tunnels.
    if (!/^(?:127\.0\.0\.1|localhost|\[::1\])(?::\d+)?$/i.test(request.headers.host ?? ''))
      return refuse(403, 'pcilens answers only to 127.0.0.1 and localhost.');
    if (request.method !== 'GET' && request.method !== 'HEAD') return refuse(405, 'pcilens only serves files.');
    if (path === INPUT_PATH && input !== undefined) return send(200, TYPES['.json']!, input);
    const file = files.get(path === '/' ? '/index.html' : (path ?? ''));
    if (!file) return refuse(404, 'There is no such file.');
    readFile(file).then(
      (body) => send(200, TYPES[extname(file)] ?? 'application/octet-stream', body),
      () => refuse(404, 'The app was built again since pcilens started. Start it again.'),
    );
  });
  await listen(server, port ?? DEFAULT_PORT).catch((cause: unknown) => {
    const error = cause as NodeJS.ErrnoException;
    if (port === undefined) return listen(server, 0);
    throw new InputError(`Cannot listen on port ${port} (${error.code}). Choose another with --port.`);
  });
  return {
    server,
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/${input === undefined ? '' : '#input'}`,
  };
}

/** Requests are looked up in this list, and never turned into paths. */
async function filesIn(folder: string): Promise<Map<string, string>> {
  const entries = await readdir(folder, { recursive: true, withFileTypes: true }).catch(() => {
    throw new InputError('The app is not built. Run `npm run build` first.');
  });
  const paths = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  return new Map(paths.map((path) => [`/${relative(folder, path).replaceAll(sep, '/')}`, path]));
}

function listen(server: Server, port: number): Promise<void> {
  return new Promise((resolve, reject) => {
    server.once('error', reject).listen(port, LOOPBACK, () => {
      server.off('error', reject);
      resolve();
    });
  });
}
