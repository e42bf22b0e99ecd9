// V8 compiles a function on its first call, so the cache is taken after the common commands have run.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';

const INPUTS = ['lspci-nnvvvxxxx.txt', 'lspci-vvv.txt'].map((name) => `test/fixtures/q35-expanders/${name}`);
const COMMANDS = [['show'], ['check'], ['allocate', '--firmware', 'tight']];

const { run, writeCaches } = createRequire(import.meta.url)(resolve(process.argv[2]));
for (const input of INPUTS) for (const command of COMMANDS) await run([...command, input]);
writeCaches();
process.exitCode = 0;
