/**
 * The `pcilens` command. Compiling the program takes longer than reading most inputs, so the build keeps V8's bytecode
 * beside each chunk. Any other Node, or a cache that V8 rejects, compiles the source as usual.
 */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import type { main } from './main';

/** What the build wraps each chunk in. */
type Chunk = (exports: object, require: (name: string) => unknown, filename: string) => void;

export const loadedChunks = new Map<string, { script: Script; cacheFile: string; exports: object }>();

function load(name: string): unknown {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  if (!name.startsWith('./')) return require(name);
  let chunk = loadedChunks.get(name);
  if (!chunk) {
    const filename = join(__dirname, 'chunks', name);
    const cacheFile = `${filename}.${process.version}-${process.platform}-${process.arch}.cache`;
    const cachedData = existsSync(cacheFile) ? readFileSync(cacheFile) : undefined;
    const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });
    loadedChunks.set(name, (chunk = { script, cacheFile, exports: {} }));
    (script.runInThisContext() as Chunk)(chunk.exports, load, filename);
  }
  return chunk.exports;
}

export function run(parameters: string[]): Promise<void> {
  return (load('./main.js') as { main: typeof main }).main(parameters, {
    appFolder: join(__dirname, '../app'),
    // A chunk cannot import a package by itself.
    openBrowser: async (url) => (await import('open')).default(url),
  });
}

if (require.main === module) void run(process.argv.slice(2));
