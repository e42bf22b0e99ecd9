// V8 compiles a function on its first call, so the cache is taken after the common commands have run.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';

const INPUTS = ['lspci-nnvvvxxxx.txt', 'lspci-vvv.txt'].map((name) => `test/fixtures/q35-expanders/${name}`);
const COMMANDS = [['show'], ['check'], ['allocate', '--firmware', 'tight']];

const { loadedChunks, run } = createRequire(import.meta.url)(resolve(process.argv[2]));
for (const input of INPUTS) for (const command of COMMANDS) await run([...command, input]);
for (const { cacheFile, script } of loadedChunks.values()) writeFileSync(cacheFile, script.createCachedData());
process.exitCode = 0;
