/**
 * The `pcilens` command. Compiling the program takes longer than reading most inputs, so the build keeps V8's bytecode
 * beside each chunk. Any other Node, or a cache that V8 rejects, compiles the source as usual.
 */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import type { main } from './main';

/** What the build wraps each chunk in. */
type Chunk = (exports: object, require: (name: string) => unknown, filename: string) => void;

const LAST_V8_WITH_FLAGS = 13;

/**
 * Each V8 flag as Node has it, and for a short run. A command ends too soon to earn back the optimiser's time on
 * inlining, or the page faults of a growing young generation.
 */
const FLAGS = [
  { usual: '--turbo-inlining', short: '--no-turbo-inlining' },
  { usual: '--semi-space-growth-factor=2', short: '--semi-space-growth-factor=1' },
];

const loadedChunks = new Map<string, { script: Script; cacheFile: string; exports: object }>();

/** V8 accepts cached bytecode only under the flags that it was made with, so chunks load under the usual ones. */
function setFlags(kind: 'usual' | 'short'): void {
  // V8 complains on standard error of a flag that it does not know.
  if (parseInt(process.versions.v8) <= LAST_V8_WITH_FLAGS) for (const flag of FLAGS) setFlagsFromString(flag[kind]);
}

function load(name: string): unknown {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  if (!name.startsWith('./')) return require(name);
  let chunk = loadedChunks.get(name);
  if (!chunk) {
    const filename = join(__dirname, 'chunks', name);
    const cacheFile = `${filename}.${process.version}-${process.platform}-${process.arch}.cache`;
    const cachedData = existsSync(cacheFile) ? readFileSync(cacheFile) : undefined;
    setFlags('usual');
    const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });
    loadedChunks.set(name, (chunk = { script, cacheFile, exports: {} }));
    (script.runInThisContext() as Chunk)(chunk.exports, load, filename);
    setFlags('short');
  }
  return chunk.exports;
}

/** For the build, once it has run some commands. */
export function writeCaches(): void {
  setFlags('usual');
  for (const { cacheFile, script } of loadedChunks.values()) writeFileSync(cacheFile, script.createCachedData());
}

export function run(parameters: string[]): Promise<void> {
  return (load('./main.js') as { main: typeof main }).main(parameters, {
    appFolder: join(__dirname, '../app'),
    // A chunk cannot import a package by itself.
    openBrowser: async (url) => (await import('open')).default(url),
  });
}

const flushed = (stream: NodeJS.WriteStream) =>
  new Promise((done) => (stream.writableLength > 0 ? stream.write('', done) : done(undefined)));

// Left to itself, Node would first wait for the optimising compiler, and free the heap.
if (require.main === module) {
  // Node loads their code, from a cache of its own, on first use.
  const streams = [process.stdout, process.stderr];
  void run(process.argv.slice(2))
    .then(() => Promise.all(streams.map(flushed)))
    .then(() => process.exit());
}
