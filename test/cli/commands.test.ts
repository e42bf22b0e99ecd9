import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { dumpOf, endpoint, fixture, fixturePath } from '../support/reading';

const folder = mkdtempSync(join(tmpdir(), 'pcilens-'));
const program = join(folder, 'cli/pcilens.js');
const DUMP = fixturePath('q35-expanders/lspci-nnvvvxxxx.txt');
const state = JSON.parse(fixture('q35-expanders/state.json')).functions;
for (const fn of state) delete fn.label;

const pcilens = (args, input = '') =>
  spawnSync(process.execPath, [program, ...args], { input, encoding: 'utf8', maxBuffer: 2 ** 26 });
const json = (args, input = '') => JSON.parse(pcilens([...args, '--json'], input).stdout);

beforeAll(() => {
  execFileSync(process.execPath, ['scripts/build-command-line.js', join(folder, 'cli')]);
  writeFileSync(join(folder, 'package.json'), '{"type": "module"}');
  mkdirSync(join(folder, 'app'));
}, 120_000);
afterAll(() => rmSync(folder, { recursive: true }));

test('show prints a line for each root bus and function', () => {
  const { status, stdout, stderr } = pcilens(['show', DUMP]);
  expect([status, stderr, stdout.trimEnd().split('\n').length]).toEqual([0, '', 3 + state.length]);
  expect(stdout).toMatch(/└─ 81:00\.0 .*\[8086:10d3\] Gen1 x1/);
});

test('show --json --config gives the machine, its bytes and their mask', () => {
  const report = json(['show', DUMP, '--config']);
  expect(report).toMatchObject({ functions: state, warnings: [] });
  expect(report.functions.at(-1)).toMatchObject({
    link: { speed: 2.5, width: 1, maxSpeed: 2.5, maxWidth: 1 },
    capabilities: expect.arrayContaining([{ space: 'standard', id: 16, offset: 0xe0, name: 'PCI Express' }]),
    config: { bytes: expect.stringMatching(/^8680d310[0-9a-f]{8184}$/), known: 'ff'.repeat(4096) },
  });
});

test('a link and a saved file are inputs', () => {
  const link = pcilens(['link', DUMP, '--base', 'https://example.org/x/']).stdout;
  expect(link).toMatch(/^https:\/\/example\.org\/x\/#v=1&m=[\w-]+\n$/);
  const saved = pcilens(['convert', link.trim(), '--to', 'json']).stdout;
  expect(json(['show', '-'], saved).functions).toMatchObject(state);
});

test('a folder is merged, and what is not PCI data in it is skipped with a warning', () => {
  const inputs = join(folder, 'inputs');
  mkdirSync(inputs);
  for (const name of ['lspci-vvv.txt', 'lspci-xxx.txt', 'state.json'])
    writeFileSync(join(inputs, name), fixture(`q35-expanders/${name}`));
  expect(json(['show', inputs])).toMatchObject({
    functions: state,
    warnings: [{ message: expect.stringContaining('Skipped state.json') }],
  });
});

test('a warning goes to standard error, and the status is 0', () => {
  const { status, stdout, stderr } = pcilens(['show', '-'], endpoint('00:01.0').slice(0, 150));
  expect([status, stdout, stderr]).toEqual([
    0,
    expect.stringContaining('00:01.0'),
    expect.stringMatching(/warning: line 1: .*cut off/),
  ]);
});

test.each([
  ['0 if everything fits', fixture('q35-expanders/lspci-nnvvvxxxx.txt'), 0, []],
  [
    '1 if something does not',
    '00:01.0 0200: 8086:10d3\n\tRegion 0: Memory at <unassigned> (32-bit, non-prefetchable) [size=2G]\n\tRegion 1: Memory at <unassigned> (32-bit, non-prefetchable) [size=2G]\n\tRegion 2: Memory at <unassigned> (32-bit, non-prefetchable) [size=2G]\n',
    1,
    expect.arrayContaining([
      {
        address: '0000:00:01.0',
        resource: expect.stringMatching(/^bar[012]$/),
        size: '0x80000000',
        reason: expect.any(String),
      },
    ]),
  ],
])('allocate exits with %s', (_, input, expected, unassigned) => {
  const { status, stdout } = pcilens(['allocate', '-', '--firmware', 'tight', '--json'], input);
  expect([status, JSON.parse(stdout).unassigned]).toEqual([expected, unassigned]);
});

test.each([
  ['empty input', ['show', '-'], /empty/],
  ['a missing file', ['show', join(folder, 'absent')], /no file/],
  ['a cut-off link', ['show', fixture('version-1/link.txt').slice(0, 300)], /cut off/],
  ['no input', ['show'], /missing required argument/],
  ['an unknown format', ['convert', DUMP, '--to', 'png'], /lspci-hex/],
  ['a bad port', ['--port', '70000'], /0 to 65535/],
])('%s exits with 2 and plain words', (_, args, message) => {
  const { status, stdout, stderr } = pcilens(args);
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test.each([
  [['svg'], /^<svg [^]*81:00\.0[^]*<\/svg>\n?$/m],
  [['svg', '--space', 'io'], /I\/O map/],
  [['dot'], /^(?:di)?graph [^]*81:00\.0[^]*\}\n$/],
  [['csv'], /^"pci@0000:81:00\.0",.*"0x8086","0x10d3"/m],
  [['markdown'], /^#+ /],
])('convert --to %s prints it', (options, expected) => {
  const { status, stdout } = pcilens(['convert', DUMP, '--to', ...options]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(expected)]);
});

test('a file of many chunks keeps every byte, whatever its line ends', () => {
  const bytes = (number) => Buffer.from(Array.from({ length: 4096 }, (_, at) => (at % 997 < 40 ? at + number : 0)));
  const spaces = Array.from({ length: 64 }, (_, number) => bytes(number).fill(0, 0x0e, 0x0f));
  const text = spaces.map((space, at) => dumpOf(`${at.toString(16).padStart(2, '0')}:00.0`, space)).join('');
  for (const end of ['\n', '\r\n']) {
    writeFileSync(join(folder, 'long.txt'), text.replaceAll('\n', end));
    const { functions } = json(['show', '--config', join(folder, 'long.txt')]);
    expect(functions.map(({ config }) => config.bytes)).toEqual(spaces.map((space) => space.toString('hex')));
  }
});

test('it runs without its cached bytecode, and with a damaged cache', () => {
  const caches = readdirSync(join(folder, 'cli/chunks')).filter((name) => name.endsWith('.cache'));
  expect(caches.length).toBeGreaterThan(1);
  cpSync(join(folder, 'cli'), join(folder, 'bare'), { recursive: true });
  for (const name of caches)
    if (name.startsWith('main')) writeFileSync(join(folder, 'bare/chunks', name), 'not bytecode');
    else rmSync(join(folder, 'bare/chunks', name));
  const output = execFileSync(process.execPath, [join(folder, 'bare/pcilens.js'), 'show', DUMP], { encoding: 'utf8' });
  expect(output).toMatch(/81:00\.0 .*\[8086:10d3\]/);
});

test('escape sequences and line ends in names and warnings stay text', () => {
  const hostile = 'A\x1b[2J\x9b1m\u202e\x07\r\nforged';
  const file = JSON.parse(fixture('version-1/saved.json'));
  file.functions[0].facts.driver = hostile;
  file.warnings = [{ message: hostile }];
  const { stdout, stderr } = pcilens(['show', '-'], JSON.stringify(file));
  for (const output of [stdout, stderr]) {
    expect(output).toContain('A\\u001b[2J');
    expect(output).not.toMatch(/(?!\n)[\p{Cc}\u202e]|^forged/mu);
  }
  expect(json(['show', '-'], JSON.stringify(file)).functions[0].driver).toBe(hostile);
});

test('with no command it serves the input, and prints where', async () => {
  const child = spawn(process.execPath, [program, DUMP, '--no-open', '--port', '0']);
  try {
    const url = String(await once(child.stdout, 'data')).trim();
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/#input$/);
    expect((await (await fetch(new URL('input.json', url))).json()).functions).toHaveLength(state.length);
  } finally {
    child.kill();
  }
});
