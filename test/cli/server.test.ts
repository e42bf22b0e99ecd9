import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, expect, test } from 'vitest';
import { serve } from '../../src/cli/server';

const folder = mkdtempSync(join(tmpdir(), 'pcilens-'));
const appFolder = join(folder, 'app');
mkdirSync(join(appFolder, 'assets'), { recursive: true });
writeFileSync(join(appFolder, 'index.html'), 'page');
writeFileSync(join(appFolder, 'assets/main.js'), 'script');
writeFileSync(join(folder, 'outside.txt'), 'outside');

const { server } = await serve({ appFolder, port: 0, input: 'machine' });
const { address, port } = server.address();

afterAll(() => {
  server.close();
  rmSync(folder, { recursive: true });
});

/** Unlike fetch, this sends the path and the Host header as they are given. */
async function ask(path, { host = `127.0.0.1:${port}`, method = 'GET' } = {}) {
  const [response] = await once(
    request({ host: address, port, path, method, headers: { host }, agent: false }).end(),
    'response',
  );
  return { status: response.statusCode, type: response.headers['content-type'], body: await text(response) };
}

test('listens on loopback only', () => expect(address).toBe('127.0.0.1'));

test.each([
  ['/', 'text/html; charset=utf-8', 'page'],
  ['/assets/main.js?x=1', 'text/javascript', 'script'],
  ['/input.json', 'application/json', 'machine'],
])('serves %s', async (path, type, body) => expect(await ask(path)).toEqual({ status: 200, type, body }));

test.each([
  '/../outside.txt',
  '/%2e%2e/outside.txt',
  '/assets/../../outside.txt',
  '/assets',
  '/%',
  join(folder, 'outside.txt'),
])('serves nothing else (%#)', async (path) => expect((await ask(path)).status).toBe(404));

test.each(['example.org', 'localhost.example.org', '127.0.0.1.example.org:80'])(
  'refuses the Host header %s',
  async (host) => {
    expect(await ask('/input.json', { host })).toMatchObject({
      status: 403,
      body: expect.not.stringContaining('machine'),
    });
  },
);

test('answers to localhost on any port, for tunnels', async () => {
  expect((await ask('/', { host: 'localhost:9' })).status).toBe(200);
});

test('refuses other methods', async () => expect((await ask('/', { method: 'POST' })).status).toBe(405));

test('says so if the port is taken or the app is not built', async () => {
  await expect(serve({ appFolder, port })).rejects.toThrow(/Choose another with --port/);
  await expect(serve({ appFolder: join(folder, 'absent'), port: 0 })).rejects.toThrow(/npm run build/);
});
